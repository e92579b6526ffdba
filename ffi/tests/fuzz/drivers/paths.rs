//! Exposure paths in either layout, with the other cubes that a job needs.

use rxva_ffi::*;

use super::{Input, Job, array, c, defaults};

pub struct Paths {
    pub count: usize,
    pub first: u64,
    path_stride: usize,
    date_stride: usize,
    /// The values, lagged values, numeraires and drivers.
    cubes: [Vec<f64>; 4],
}

/// Cells between `least` and `least + width`, of which the fuzzer sets a few.
fn cube(input: &mut Input, cells: usize, least: f64, width: f64) -> Vec<f64> {
    const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
    let start = input.below(256) as f64;
    let spread = |cell: usize| least + width * ((start + cell as f64).powi(2) * GOLDEN_RATIO).fract();
    let mut cube: Vec<f64> = (0..cells).map(spread).collect();
    for _ in 0..3 {
        cube[input.below(256) * cells / 256] = input.pick(&[least + width, least]) * input.number(0.5);
    }
    cube
}

impl Paths {
    pub fn draw(input: &mut Input, job: &Job) -> Self {
        let dates = job.c.dates.count;
        let is_large = dates * job.c.csa_count * (1 + job.c.shift_count + job.c.credit_shift_count) > 500;
        let count = input.pick(&[2, 1, 3, 9, 32, 33, 70][..if is_large { 3 } else { 7 }]);
        let (mut path_stride, date_stride) = input.pick(&[(dates, 1), (1, count), (2 * dates, 2)]);
        let cells = (count - 1) * path_stride + (dates - 1) * date_stride + 1;
        if input.errs() {
            path_stride = input.pick(&[0, usize::MAX]);
        }
        let has_driver = job.credits.map(|credit| c!(*credit)).iter().any(|it| it.slope != 0.0 && it.driver == 1);
        let cubes = [
            (true, -4.0, 8.0),
            (job.c.has_margin_period_of_risk != 0, -4.0, 8.0),
            (job.c.has_numeraire != 0, 0.8, 1.0),
            (has_driver, -2.0, 4.0),
        ];
        let cubes = cubes.map(
            |(is_needed, least, width)| {
                if is_needed != input.errs() { cube(input, cells, least, width) } else { vec![] }
            },
        );
        Self { count, first: input.pick(&[0, 7, 1 << 40]), path_stride, date_stride, cubes }
    }

    /// The paths from the one at `offset` on, of which there are `count`.
    pub fn block(&self, offset: usize, count: usize) -> rxva_block {
        let mut block: rxva_block = defaults(rxva_block_defaults);
        let start = offset.saturating_mul(self.path_stride);
        [block.values, block.lagged_values, block.numeraires, block.drivers] =
            self.cubes.each_ref().map(|cube| array(cube.get(start..).unwrap_or_default()));
        (block.first_path, block.paths) = (self.first + offset as u64, count);
        (block.path_stride, block.date_stride) = (self.path_stride, self.date_stride);
        block
    }

    pub fn whole(&self) -> rxva_block {
        self.block(0, self.count)
    }
}
