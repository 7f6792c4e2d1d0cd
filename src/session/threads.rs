//! The threads that evaluate and sample. The engine uses whichever rayon pool it is called in.

use std::sync::Mutex;
use std::{io, thread};

use rayon::{ThreadBuilder, ThreadPoolBuilder};

/// Does `work` on the first thread of a new pool, the only one that gets the large stack.
pub fn in_new_pool<T: Send>(
    threads: usize,
    stack_bytes: usize,
    work: impl FnOnce() -> T + Send,
) -> io::Result<T> {
    let spawn = |worker: ThreadBuilder| {
        let builder = match worker.index() {
            0 => thread::Builder::new().stack_size(stack_bytes),
            _ => thread::Builder::new(),
        };
        builder.spawn(|| worker.run()).map(drop)
    };
    let pool = ThreadPoolBuilder::new()
        .num_threads(threads)
        .spawn_handler(spawn)
        .build()
        .map_err(io::Error::other)?;
    // A broadcast is rayon's only way to reach a chosen thread. The others return at once, and
    // are then free to sample.
    let work = Mutex::new(Some(work));
    let results = pool.broadcast(|thread| {
        let work = (thread.index() == 0).then(|| work.lock().ok()?.take());
        work.flatten().map(|work| work())
    });
    let result = results.into_iter().flatten().next();
    Ok(result.expect("a pool has a first thread"))
}

/// Keeps rayon from starting its global pool, by making this thread a pool if it is in none.
pub fn on_calling_thread<T>(work: impl FnOnce() -> T) -> T {
    if rayon::current_thread_index().is_none() {
        let pool = ThreadPoolBuilder::new().num_threads(1).use_current_thread();
        // The thread can never leave the pool, so the pool must never be shut down.
        std::mem::forget(pool.build());
    }
    work()
}
