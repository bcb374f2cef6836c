//! The two populations of a row of sites. Streaming them is a change of two offsets.

use kinepipe_model::real::LANES;

/// a and b at every site, each in a window that slides through a longer buffer.
#[derive(Debug)]
pub(super) struct Waves {
    buffers: [Vec<f64>; 2],
    sites: usize,
    /// How far the windows have slid since they were last copied back.
    shift: usize,
}

impl Waves {
    pub fn new(blocks: usize) -> Self {
        let sites = blocks * LANES;
        let slack = (sites / 16).clamp(64, 4096);
        Self { buffers: [vec![0.0; sites + slack], vec![0.0; sites + slack]], sites, shift: 0 }
    }

    fn slack(&self) -> usize {
        self.buffers[0].len() - self.sites
    }

    /// Moves every a to the next site, and every b to the one before.
    #[inline]
    pub fn stream(&mut self) {
        let slack = self.slack();
        if self.shift == slack {
            self.buffers[0].copy_within(..self.sites, slack);
            self.buffers[1].copy_within(slack.., 0);
            self.shift = 0;
        }
        self.shift += 1;
    }

    /// [a, b].
    #[inline]
    pub fn get(&self) -> [&[f64]; 2] {
        let [a, b] = &self.buffers;
        [&a[self.slack() - self.shift..][..self.sites], &b[self.shift..][..self.sites]]
    }

    #[inline]
    pub fn get_mut(&mut self) -> [&mut [f64]; 2] {
        let (start, [a, b]) = (self.slack() - self.shift, &mut self.buffers);
        [&mut a[start..][..self.sites], &mut b[self.shift..][..self.sites]]
    }
}
