//! The root of a rising function with corners.

/// Newton's method from `guess`, with bisection whenever it leaves the bracket or crawls.
/// `function` gives a value and its slope. The value ends within `tolerance` of zero, if it can.
pub(crate) fn root(
    [mut low, mut high]: [f64; 2],
    guess: f64,
    tolerance: f64,
    function: impl Fn(f64) -> (f64, f64),
) -> f64 {
    let (mut x, mut last) = (guess, f64::INFINITY);
    for _ in 0..100 {
        let (value, slope) = function(x);
        if value.abs() <= tolerance {
            break;
        }
        *(if value > 0.0 { &mut high } else { &mut low }) = x;
        let newton = x - value / slope;
        let is_sound = low < newton && newton < high && value.abs() < 0.5 * last;
        let next = if is_sound { newton } else { 0.5 * (low + high) };
        if next == x {
            break;
        }
        (x, last) = (next, value.abs());
    }
    x
}
