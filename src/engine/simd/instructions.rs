//! The choice of instruction set at run time.
//!
//! Dispatch crates hand a closure to the specialised function. The compiler then cannot tell that
//! what the closure writes is apart from what it reads, and leaves most loops scalar. Here, what is
//! written is an argument of its own.

use std::sync::LazyLock;

#[derive(Clone, Copy)]
enum Set {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// The sets that this processor has, by their names in `FIRE_INSTRUCTIONS`, slowest first.
fn available() -> Vec<(&'static str, Set)> {
    #[cfg(target_arch = "x86_64")]
    use std::arch::is_x86_feature_detected as has;
    let sets = [
        Some(("portable", Set::Portable)),
        #[cfg(target_arch = "x86_64")]
        has!("avx2").then_some(("avx2", Set::Avx2)),
        #[cfg(target_arch = "x86_64")]
        (has!("avx512f") && has!("avx512dq") && has!("avx512vl") && has!("avx512bw"))
            .then_some(("avx512", Set::Avx512)),
    ];
    sets.into_iter().flatten().collect()
}

static CHOSEN: LazyLock<Set> = LazyLock::new(|| {
    let cap = std::env::var("FIRE_INSTRUCTIONS").unwrap_or_default();
    let sets = available();
    let capped = sets.iter().find(|(name, _)| *name == cap);
    capped
        .or(sets.last())
        .map_or(Set::Portable, |(_, set)| *set)
});

#[cfg(test)]
thread_local! {
    static FORCED: std::cell::Cell<Option<Set>> = const { std::cell::Cell::new(None) };
}

/// The results of `work` on this thread under each instruction set that the processor has.
#[cfg(test)]
pub fn on_each_instruction_set<T>(mut work: impl FnMut() -> T) -> Vec<T> {
    let run = |(_, set)| {
        FORCED.set(Some(set));
        let result = work();
        FORCED.set(None);
        result
    };
    available().into_iter().map(run).collect()
}

#[inline(never)]
fn portable<Output: ?Sized, T>(output: &mut Output, work: impl FnOnce(&mut Output) -> T) -> T {
    work(output)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn avx2<Output: ?Sized, T>(output: &mut Output, work: impl FnOnce(&mut Output) -> T) -> T {
    work(output)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512dq,avx512vl,avx512bw")]
fn avx512<Output: ?Sized, T>(output: &mut Output, work: impl FnOnce(&mut Output) -> T) -> T {
    work(output)
}

/// Runs `work` with the chosen instruction set. Use it through [`vectorised`].
#[inline(always)]
pub fn dispatch<Output: ?Sized, T>(output: &mut Output, work: impl FnOnce(&mut Output) -> T) -> T {
    let set = *CHOSEN;
    #[cfg(test)]
    let set = FORCED.get().unwrap_or(set);
    match set {
        Set::Portable => portable(output, work),
        // SAFETY: every `Set` comes from `available`, which has detected its features.
        #[cfg(target_arch = "x86_64")]
        Set::Avx2 => unsafe { avx2(output, work) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        Set::Avx512 => unsafe { avx512(output, work) },
    }
}

/// Evaluates an expression with the best instruction set. With `name = &mut place =>` before it,
/// the compiler knows that nothing else overlaps that place, as loops that write to it need.
///
/// Only inlined code benefits, so functions that it calls must be `#[inline(always)]`, or use
/// this macro themselves.
macro_rules! vectorised {
    ($name:ident = $output:expr => $work:expr) => {
        $crate::engine::simd::dispatch(
            $output,
            #[inline(always)]
            |$name| $work,
        )
    };
    ($work:expr) => {
        $crate::engine::simd::dispatch(
            &mut (),
            #[inline(always)]
            |_| $work,
        )
    };
}
pub(crate) use vectorised;
