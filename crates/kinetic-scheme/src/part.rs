//! A run of tiles that one thread advances. How the row is cut into parts never changes a result.

use crate::Port;
use crate::laws::Remark;
use crate::prefetch::{Ahead, prefetch};
use crate::sweep::{Scratch, Shared, Sweep};
use crate::tile::Tile;

pub(crate) struct Part {
    /// Where the ports of each of its tiles start, and where the last tile's end.
    port_starts: Vec<usize>,
    pub scratch: Scratch,
    /// The highest V²/2 so far.
    pub kinetic: f64,
    /// The first, in the row's order.
    pub failure: Option<Remark>,
}

/// The steps that tiles have yet to take.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Turn<'a> {
    /// The start of the step that eager tiles take now.
    pub fresh: Option<f64>,
    /// The starts of the steps that all others take now. If there are any, halos are then renewed.
    pub overdue: &'a [f64],
    /// Tiles go in alternate directions, so that a turn starts on those that are still in the cache.
    pub backwards: bool,
}

impl Part {
    pub fn new(tiles: &[Tile]) -> Self {
        let mut port_starts = vec![0];
        tiles.iter().for_each(|tile| {
            port_starts.push(port_starts[port_starts.len() - 1] + tile.port_count())
        });
        Self { port_starts, scratch: Scratch::default(), kinetic: 0.0, failure: None }
    }

    pub fn tile_count(&self) -> usize {
        self.port_starts.len() - 1
    }

    fn port_count(&self) -> usize {
        self.port_starts[self.tile_count()]
    }

    fn advance(&mut self, tiles: &mut [Tile], shared: &Shared, turn: Turn, ports: &mut [Port]) {
        let count = tiles.len();
        let nth = |n: usize| if turn.backwards { (count - 1).wrapping_sub(n) } else { n };
        for (done, index) in (0..count).map(nth).enumerate() {
            let times = if tiles[index].eager { turn.fresh.as_slice() } else { turn.overdue };
            if !times.is_empty() {
                let next = tiles.get(nth(done + 1)).unwrap_or(&tiles[index]);
                let (ahead, ports) = (
                    Ahead::new(next),
                    &mut ports[self.port_starts[index]..self.port_starts[index + 1]],
                );
                prefetch(&next.gaps[..]);
                prefetch(&tiles[index].ends[..]);
                prefetch(ports);

                let mut sweep =
                    Sweep { tile: &mut tiles[index], scratch: &mut self.scratch, shared };
                for (step, &time) in times.iter().enumerate() {
                    match sweep.step(time, ahead.share(step)) {
                        Ok(kinetic) => self.kinetic = self.kinetic.max(kinetic),
                        Err(failure) if turn.backwards || self.failure.is_none() => {
                            self.failure = Some(failure);
                        }
                        Err(_) => {}
                    }
                }
                sweep.offer(ports);
            }
            if done > 0 && !turn.overdue.is_empty() {
                trade_halos(tiles, index.max(nth(done - 1)), false);
            }
        }
    }
}

/// Renews the halos between tile `index` and the one before it.
pub(crate) fn trade_halos(tiles: &mut [Tile], index: usize, with_vapour: bool) {
    let (before, after) = tiles.split_at_mut(index);
    before[index - 1].trade_halos(&mut after[0], with_vapour);
}

/// Advances parts side by side on the current thread pool.
pub(crate) fn advance_all(
    parts: &mut [Part],
    tiles: &mut [Tile],
    shared: &Shared,
    turn: Turn,
    ports: &mut [Port],
) {
    match parts {
        [] => {}
        [part] => part.advance(tiles, shared, turn, ports),
        _ => {
            let (first, second) = parts.split_at_mut(parts.len() / 2);
            let middle = first.iter().map(Part::tile_count).sum();
            let (left, right) = tiles.split_at_mut(middle);
            let (before, after) = ports.split_at_mut(first.iter().map(Part::port_count).sum());
            rayon::join(
                || advance_all(first, left, shared, turn, before),
                || advance_all(second, right, shared, turn, after),
            );
            if !turn.overdue.is_empty() {
                trade_halos(tiles, middle, false);
            }
        }
    }
}
