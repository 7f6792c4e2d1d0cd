//! Confidence intervals at 95 %, and their sum over strata.

use super::{Accuracy, RawEstimate};

const NORMAL_QUANTILE: f64 = 1.959_963_984_540_054;

/// A probability without sampling error.
pub fn point(pf: f64, survival: f64, accuracy: Accuracy) -> RawEstimate {
    RawEstimate {
        pf,
        survival,
        accuracy,
        standard_error: 0.0,
        interval: [pf; 2],
        survival_interval: [survival; 2],
        evaluations: 0,
        failures: 0,
        undefined: 0,
        undefined_pf: 0.0,
    }
}

fn between(pf: f64, standard_error: f64, [low, high]: [f64; 2], accuracy: Accuracy) -> RawEstimate {
    RawEstimate {
        standard_error,
        interval: [low, high],
        survival_interval: [1.0 - high, 1.0 - low],
        ..point(pf, 1.0 - pf, accuracy)
    }
}

/// Swaps failure and survival.
pub fn complement(of: RawEstimate) -> RawEstimate {
    RawEstimate {
        pf: of.survival,
        survival: of.pf,
        interval: of.survival_interval,
        survival_interval: of.interval,
        accuracy: match of.accuracy {
            Accuracy::AtMost => Accuracy::AtLeast,
            Accuracy::AtLeast => Accuracy::AtMost,
            other => other,
        },
        ..of
    }
}

/// No failure in so many crude samples: the exact one-sided bound, about 3 / samples.
pub fn unseen(samples: f64) -> RawEstimate {
    let bound = -libm::expm1(libm::log(0.05) / samples.max(1.0));
    between(0.0, 0.0, [0.0, bound], Accuracy::AtMost)
}

/// Wilson's interval for a share of crude samples.
pub fn counted(failures: u64, samples: u64) -> RawEstimate {
    if failures == 0 {
        return unseen(samples as f64);
    }
    if failures > samples - failures {
        return complement(counted(samples - failures, samples));
    }
    let (count, pf) = (samples as f64, failures as f64 / samples as f64);
    let variance = pf * (1.0 - pf) / count;
    let pull = NORMAL_QUANTILE * NORMAL_QUANTILE / count;
    let half = NORMAL_QUANTILE * (variance + 0.25 * pull / count).sqrt();
    let ends = [-half, half].map(|half| (pf + 0.5 * pull + half) / (1.0 + pull));
    between(pf, variance.sqrt(), ends, Accuracy::Sampled)
}

/// For a mean of positive, skewed values: symmetric in the logarithm.
pub fn averaged(mean: f64, deviation: f64, samples: u64) -> RawEstimate {
    let error = deviation / (samples as f64).sqrt();
    // Student's quantile, to first order in the degrees of freedom.
    let quantile = NORMAL_QUANTILE + 2.5 / (samples.max(2) - 1) as f64;
    let factor = libm::exp(quantile * error / mean);
    // A handful of weights can sum to more than any probability.
    let pf = mean.min(1.0 - 0.5 / samples as f64);
    between(
        pf,
        error,
        [pf / factor, (pf * factor).min(1.0)],
        Accuracy::Sampled,
    )
}

/// `known` plus the conditional probabilities, each times the probability of its stratum.
pub fn total(known: f64, strata: &[(f64, RawEstimate)]) -> RawEstimate {
    let rest = 1.0
        - known
        - strata
            .iter()
            .map(|(probability, _)| probability)
            .sum::<f64>();
    let rounding = 2.0 * f64::EPSILON * (strata.len() + 1) as f64;
    let mut sum = point(
        known,
        if rest > rounding { rest } else { 0.0 },
        Accuracy::Exact,
    );
    // Sampled errors add in squares. Bounds hold jointly, so only the largest counts.
    let (mut spread, mut bound) = ([0.0; 2], [0.0_f64; 2]);
    for (probability, part) in strata {
        sum.pf += probability * part.pf;
        sum.survival += probability * part.survival;
        sum.standard_error = libm::hypot(sum.standard_error, probability * part.standard_error);
        sum.evaluations += part.evaluations;
        sum.failures += part.failures;
        sum.undefined += part.undefined;
        sum.undefined_pf += probability * part.undefined_pf;
        for (end, distance) in reach(part).into_iter().enumerate() {
            if part.accuracy == Accuracy::Sampled {
                spread[end] = libm::hypot(spread[end], probability * distance);
            } else {
                bound[end] = bound[end].max(probability * distance);
            }
        }
    }
    sum.pf = sum.pf.min(1.0);
    let [down, up] = [0, 1].map(|end| libm::hypot(spread[end], bound[end]));
    sum.interval = [(sum.pf - down).max(0.0), (sum.pf + up).min(1.0)];
    sum.survival_interval = [(sum.survival - up).max(0.0), (sum.survival + down).min(1.0)];
    sum.accuracy = if strata.is_empty() {
        Accuracy::Exact
    } else if strata
        .iter()
        .any(|(_, part)| part.accuracy == Accuracy::Approximate)
    {
        Accuracy::Approximate
    } else if sum.pf == 0.0 {
        Accuracy::AtMost
    } else if sum.survival == 0.0 {
        Accuracy::AtLeast
    } else {
        Accuracy::Sampled
    };
    sum
}

/// The probability that one of some events happens, which exclude each other.
pub fn sum(events: &[RawEstimate]) -> RawEstimate {
    if let [only] = events {
        return *only;
    }
    let sum = total(
        0.0,
        &events.iter().map(|event| (1.0, *event)).collect::<Vec<_>>(),
    );
    RawEstimate {
        survival: 1.0 - sum.pf,
        survival_interval: [1.0 - sum.interval[1], 1.0 - sum.interval[0]],
        ..sum
    }
}

/// Stretches the interval by `unseen`, in the direction in which the rarer side grows.
pub fn widen(total: &mut RawEstimate, unseen: f64) {
    let (rare, common) = match total.pf <= total.survival {
        true => (&mut total.interval, &mut total.survival_interval),
        false => (&mut total.survival_interval, &mut total.interval),
    };
    rare[1] = (rare[1] + unseen).min(1.0);
    common[0] = (common[0] - unseen).max(0.0);
    total.standard_error = (total.standard_error).max((0.5 * unseen).min(total.rarer()));
}

/// How far the interval reaches below and above pf, from whichever side has the digits.
pub fn reach(of: &RawEstimate) -> [f64; 2] {
    if of.pf <= of.survival {
        [of.pf - of.interval[0], of.interval[1] - of.pf]
    } else {
        [
            of.survival_interval[1] - of.survival,
            of.survival - of.survival_interval[0],
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Newcombe (1998), Statistics in Medicine 17, table I.
    #[test]
    fn wilson_interval_matches_the_published_example() {
        let [low, high] = counted(81, 263).interval;
        assert!((low - 0.2553).abs() < 1e-4 && (high - 0.3662).abs() < 1e-4);
    }
}
