//! How well the traces tell the values: the linear theory of least squares, at the answer.

use kinepipe_study::{Control, Error, parallel};

use crate::search::NUDGE;
use crate::trials::{Trials, squares};

/// The inverse of the variance of a value that is only known to lie in its range.
const RANGE_ALONE: f64 = 12.0;

pub(crate) struct Spread {
    /// The variance of one sample, raised where neighbouring samples err alike.
    pub variance: f64,
    /// For each key, as a share of its range.
    pub deviations: Vec<f64>,
    pub correlations: Vec<Vec<f64>>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Spread {
    pub fn at(
        trials: &Trials,
        place: &[f64],
        residuals: &[f64],
        control: &Control,
    ) -> Result<Self, Error> {
        let keys: Vec<_> = (0..place.len()).collect();
        let slopes = parallel::map(&keys, control.threads, |&key| {
            let [below, above] = [-NUDGE, NUDGE].map(|nudge| {
                let mut moved = place.to_vec();
                moved[key] = (moved[key] + nudge).clamp(0.0, 1.0);
                trials
                    .run(&moved, 1.0)
                    .map_or((place[key], residuals.to_vec()), |found| (moved[key], found))
            });
            let span = (above.0 - below.0).max(NUDGE);
            Ok(above.1.iter().zip(&below.1).map(|(a, b)| (a - b) / span).collect::<Vec<_>>())
        })?;
        let alike = trials.parts(residuals).into_iter().map(samples_alike).fold(1.0, f64::max);
        let variance =
            (alike * squares(residuals) / (residuals.len() - place.len()) as f64).max(1e-12);
        let precision = |&row: &usize| {
            let entry = |&column: &usize| dot(&slopes[row], &slopes[column]) / variance;
            let mut entries: Vec<_> = keys.iter().map(entry).collect();
            entries[row] += RANGE_ALONE + 1e-12 * entries[row];
            entries
        };
        let covariance = inverse(keys.iter().map(precision).collect());

        // How far the answer would move on half the step; twice that is its error at first order.
        let finer = trials.run(place, 2.0)?;
        let pulls: Vec<_> = slopes
            .iter()
            .map(|slope| (dot(slope, &finer) - dot(slope, residuals)) / variance)
            .collect();
        let own: Vec<_> = keys.iter().map(|&key| covariance[key][key].sqrt()).collect();
        let deviations =
            keys.iter().map(|&key| own[key].hypot(2.0 * dot(&covariance[key], &pulls)));
        let correlations = |&row: &usize| {
            keys.iter().map(|&column| covariance[row][column] / (own[row] * own[column])).collect()
        };
        Ok(Self {
            variance,
            deviations: deviations.collect(),
            correlations: keys.iter().map(correlations).collect(),
        })
    }
}

/// How many neighbouring samples count as one: the sum of the autocorrelation, up to its first zero.
fn samples_alike(residuals: &[f64]) -> f64 {
    let (whole, stride) = (squares(residuals), residuals.len().div_ceil(4000));
    let shares =
        (1..residuals.len()).step_by(stride).map(|lag| dot(residuals, &residuals[lag..]) / whole);
    1.0 + 2.0 * stride as f64 * shares.take_while(|&share| share > 0.0).sum::<f64>()
}

/// The inverse of a small positive definite matrix, by Gauss and Jordan.
fn inverse(mut matrix: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    for pivot in 0..matrix.len() {
        let divisor = std::mem::replace(&mut matrix[pivot][pivot], 1.0);
        matrix[pivot].iter_mut().for_each(|entry| *entry /= divisor);
        let own = matrix[pivot].clone();
        for (_, row) in matrix.iter_mut().enumerate().filter(|(index, _)| *index != pivot) {
            let factor = std::mem::take(&mut row[pivot]);
            row.iter_mut().zip(&own).for_each(|(entry, own)| *entry -= factor * own);
        }
    }
    matrix
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inverse_undoes_the_matrix() {
        let matrix = vec![vec![4.0, 1.0, 2.0], vec![1.0, 3.0, 0.0], vec![2.0, 0.0, 5.0]];
        for (row, entries) in inverse(matrix.clone()).iter().enumerate() {
            for (column, other) in matrix.iter().enumerate() {
                assert!((dot(entries, other) - f64::from(row == column)).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn samples_that_err_together_count_as_one() {
        let square_wave =
            |run: usize| -> Vec<_> { (0..2000).map(|at| [1.0, -1.0][at / run % 2]).collect() };
        assert_eq!(samples_alike(&square_wave(1)), 1.0);
        // The autocorrelation falls straight to zero over half a run.
        assert!((samples_alike(&square_wave(40)) - 20.0).abs() < 1.0);
    }
}
