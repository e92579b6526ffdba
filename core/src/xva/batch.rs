//! Some of a block's paths, checked, in real amounts, and laid out one to a lane.

use super::block::Block;
use super::cubes::Cube;
use super::grid::Grid;
use crate::arena::Carver;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::MAX_AMOUNT;
use crate::simd::row::{BATCH, PerLane, Row};
use crate::simd::{Lanes, Vector, Widest, batch_kernel};

/// Where in a block the paths of a batch lie, in increasing order. There is at least one.
pub(super) type Offsets = heapless::Vec<usize, BATCH>;

/// A row for each date, for each cube that the job reads.
pub(super) struct BatchRows<'a>([&'a mut [Row]; Cube::ALL.len()]);

impl<'a> BatchRows<'a> {
    pub fn new(grid: &Grid<'_>, carver: &mut Carver<'a>) -> Self {
        Self(Cube::ALL.map(|cube| carver.take(if grid.reads(cube) { grid.dates.len() } else { 0 })))
    }
}

/// Lanes past the last path repeat it.
pub(super) struct Batch<'a> {
    pub cpu: Widest,
    pub grid: &'a Grid<'a>,
    pub offsets: &'a [usize],
    first_path: u64,
    /// One in the lanes that hold a path of their own, and zero in the rest.
    pub in_use: Row,
    pub values: &'a [Row],
    /// What each date's margin call would read: the lagged values, or the values again.
    pub call_values: &'a [Row],
    /// One over the numeraire, if there is one.
    pub deflators: &'a [Row],
    pub drivers: &'a [Row],
    /// Where the next batch's values and lagged values start, if its paths follow each other. Otherwise it is memory
    /// that is in the cache already.
    next: [&'a [f64]; 2],
}

impl<'a> Batch<'a> {
    /// Reads paths of a checked block.
    pub fn read(
        grid: &'a Grid<'a>,
        block: &Block<'a>,
        offsets: &'a [usize],
        buffers: &'a mut BatchRows<'_>,
    ) -> Result<Self> {
        let (cpu, mut in_use) = (Widest::best(), Row::ZERO);
        in_use.0[..offsets.len()].fill(1.0);
        let mut plausible = true;
        for (cube, first) in grid.cubes() {
            let rows = &mut *buffers.0[cube as usize];
            let starts = core::array::from_fn(|lane| {
                offsets[lane.min(offsets.len() - 1)] * block.path_stride + first.min(rows.len() - 1) * block.date_stride
            });
            plausible &= gather(cpu, block.cube(cube), &starts, block.date_stride, &mut rows[first..]);
            plausible &= cube.facts().limits[1] == MAX_AMOUNT
                || are_within(cpu, bytemuck::cast_slice(rows), cube.facts().limits);
        }
        if !plausible {
            offsets.iter().try_for_each(|&offset| check_path(grid, block, offset))?;
        }
        let [lagged, values, numeraires, drivers] = &mut buffers.0;
        lagged
            .iter_mut()
            .zip(grid.call_times)
            .take_while(|(_, time)| **time == 0.0)
            .for_each(|(row, _)| *row = values[0]);
        if grid.reads(Cube::Numeraires) {
            undo_numeraire(cpu, grid, values, lagged, numeraires);
        } else if grid.values_are_discounted() {
            undo_discounting(cpu, values, grid.discounts);
            undo_discounting(cpu, lagged, grid.call_discounts);
        }
        let call_values = if grid.reads(Cube::LaggedValues) { &**lagged } else { &**values };
        let next = [Cube::Values, Cube::LaggedValues].map(|cube| {
            let following = block.cube(cube).get((offsets[offsets.len() - 1] + 1) * block.path_stride..);
            following.filter(|_| block.date_stride == 1).unwrap_or(bytemuck::cast_slice(values))
        });
        Ok(Self {
            next,
            cpu,
            grid,
            offsets,
            first_path: block.first_path,
            in_use,
            values,
            call_values,
            deflators: numeraires,
            drivers,
        })
    }

    pub const fn is_full(&self) -> bool {
        self.offsets.len() == BATCH
    }

    pub fn clear_unused_lanes(&self, row: &mut Row) {
        row.0[self.offsets.len()..].fill(0.0);
    }

    /// Hints that one date's share of the next batch will be read. Spread over the dates, the wait for it is hidden.
    #[inline(always)]
    pub fn fetch_next<L: Lanes<N>, const N: usize>(&self, lanes: L, date: usize) {
        for cube in self.next {
            for line in 0..BATCH / 8 {
                lanes.prefetch::<2>(cube, date * BATCH + 8 * line);
            }
        }
    }

    /// The index of the path in a lane.
    pub fn path(&self, lane: usize) -> u64 {
        self.first_path + self.offsets[lane.min(self.offsets.len() - 1)] as u64
    }

    #[inline(always)]
    pub fn discount(&self, date: usize) -> PerLane<'a> {
        self.deflators.get(date).map_or_else(|| PerLane::Same(self.grid.discounts[date]), PerLane::Each)
    }

    /// The error for a result of the path in `lane` that is too large to sum.
    pub fn overflow(&self, lane: usize) -> Error {
        ErrorKind::Overflow.of("values").path(self.path(lane))
    }
}

/// Checks every number that the job reads of one path of a checked block.
pub(super) fn check_path(grid: &Grid<'_>, block: &Block<'_>, offset: usize) -> Result<()> {
    for (cube, first) in grid.cubes() {
        let mut dates = first..grid.dates.len();
        let path = &block.cube(cube)[offset * block.path_stride..];
        if block.date_stride != 1 || !are_within(Widest::best(), &path[dates.clone()], cube.facts().limits) {
            dates.try_for_each(|date| block.read(cube, offset, date).map(drop))?;
        }
    }
    Ok(())
}

batch_kernel! {
    registers: [1, 1],
    /// Whether every value lies strictly between the limits.
    fn are_within(lanes, values: &[f64], limits: [f64; 2]) -> bool {
        let (least, most, (registers, rest)) = (lanes.splat(limits[0]), lanes.splat(limits[1]), values.as_chunks::<N>());
        let mut within = (1 << N) - 1;
        for register in registers {
            let register = lanes.load(register);
            within &= least.less_bits(register) & register.less_bits(most);
        }
        within == (1 << N) - 1 && rest.iter().all(|&value| limits[0] < value && value < limits[1])
    }
}

/// Watches numbers go by, to tell afterwards whether all were well within the limit on values.
#[derive(Clone, Copy)]
struct Largest<V>(V);

impl<V> Largest<V> {
    #[inline(always)]
    pub fn new<L: Lanes<N, Vector = V>, const N: usize>(lanes: L) -> Self {
        Self(lanes.splat(0.0))
    }

    /// As an integer, a NaN is larger than any number.
    #[inline(always)]
    pub fn see<const N: usize>(&mut self, values: V)
    where
        V: Vector<N>,
    {
        self.0 = self.0.unsigned_max(values.abs());
    }

    /// The same, with one operation in the chain from call to call.
    #[inline(always)]
    fn see_all<const N: usize>(&mut self, registers: [V; N])
    where
        V: Vector<N>,
    {
        let mut largest = registers[0].abs();
        for register in &registers[1..] {
            largest = largest.unsigned_max(register.abs());
        }
        self.0 = self.0.unsigned_max(largest);
    }

    /// The maximum is good to a millionth, so this may refuse values just within the limit.
    #[inline(always)]
    pub fn is_plausible<L: Lanes<N, Vector = V>, const N: usize>(self, lanes: L) -> bool
    where
        V: Vector<N>,
    {
        self.0.less_bits(lanes.splat(0.99 * MAX_AMOUNT)) == (1 << N) - 1
    }
}

batch_kernel! {
    registers: [1, 1],
    /// Fills each lane of `rows` from `cube[start]` on, `stride` apart. Returns [`Largest::is_plausible`].
    fn gather(lanes, cube: &[f64], starts: &[usize; BATCH], stride: usize, rows: &mut [Row]) -> bool {
        let (dates, mut largest) = (rows.len(), Largest::new(lanes));
        if N > 1 && stride == 1 && dates >= N {
            // A tile's rows stay in the first cache while every path is written to them.
            for first in (0..dates).step_by(TILE) {
                let first = first.min(dates - N);
                let rows = &mut rows[first..(first + TILE).min(dates)];
                for part in 0..BATCH / N {
                    let (next_part, next_first) = if part + 1 < BATCH / N { (part + 1, first) } else { (0, first + TILE) };
                    let mut paths = [cube; N];
                    for lane in 0..N {
                        paths[lane] = &cube[starts[part * N + lane] + first..][..rows.len()];
                    }
                    macro_rules! transpose {
                        (|$all:ident| $square:expr, $rows:expr) => {{
                            let mut registers = [lanes.splat(0.0); N];
                            for lane in 0..N {
                                let $all = paths[lane];
                                registers[lane] = lanes.load($square);
                            }
                            largest.see_all(registers);
                            for (row, register) in $rows.iter_mut().zip(lanes.transposed(registers)) {
                                row.set(part, register);
                            }
                        }};
                    }
                    for (square, rows) in rows.as_chunks_mut::<N>().0.iter_mut().enumerate() {
                        for start in &starts.as_chunks::<N>().0[next_part] {
                            lanes.prefetch::<1>(cube, start + next_first + square * N);
                        }
                        transpose!(|path| &path.as_chunks().0[square], rows);
                    }
                    if !rows.len().is_multiple_of(N) {
                        let last = rows.len() - N;
                        transpose!(|path| &path[last..].as_chunks().0[0], rows[last..][..N]);
                    }
                }
            }
            return largest.is_plausible(lanes);
        }
        let side_by_side = starts.windows(2).all(|pair| pair[1] == pair[0] + 1);
        for (date, row) in rows.iter_mut().enumerate() {
            let cube = &cube[date * stride..];
            if side_by_side {
                fetch_row(lanes, cube, starts[0] + ROWS_AHEAD * stride);
                row.0.copy_from_slice(&cube[starts[0]..][..BATCH]);
            } else {
                for lane in 0..BATCH {
                    row.0[lane] = cube[starts[lane]];
                }
            }
            for part in 0..BATCH / N {
                largest.see(row.get(lanes, part));
            }
        }
        largest.is_plausible(lanes)
    }
}

/// The dates that are transposed together.
const TILE: usize = 64;

/// In a cube with a row per date the CPU cannot foresee the next read, so it is told this many dates ahead.
const ROWS_AHEAD: usize = 8;

/// Fetches a batch's part of a row, which may straddle one more cache line than it fills.
#[inline(always)]
fn fetch_row<L: Lanes<N>, const N: usize>(lanes: L, cube: &[f64], at: usize) {
    for line in 0..=BATCH / 8 {
        lanes.prefetch::<1>(cube, at.wrapping_add(8 * line));
    }
}

batch_kernel! {
    fn undo_discounting(lanes, rows: &mut [Row], discounts: &[f64]) {
        for (row, discount) in rows.iter_mut().zip(discounts) {
            let factor = lanes.splat(1.0 / discount);
            for part in 0..BATCH / N {
                row.set(part, row.get(lanes, part) * factor);
            }
        }
    }
}

batch_kernel! {
    /// Multiplies the values by the numeraires, and leaves their inverses.
    fn undo_numeraire(lanes, grid: &Grid<'_>, values: &mut [Row], lagged: &mut [Row], numeraires: &mut [Row]) {
        let mut step = 1;
        for (row, &time) in lagged.iter_mut().zip(grid.call_times) {
            while grid.dates[step] < time {
                step += 1;
            }
            let share = (time - grid.dates[step - 1]) / (grid.dates[step] - grid.dates[step - 1]);
            for part in 0..BATCH / N {
                let (before, after) = (numeraires[step - 1].get(lanes, part), numeraires[step].get(lanes, part));
                row.set(part, row.get(lanes, part) * (lanes.splat(1.0 - share) * before + lanes.splat(share) * after));
            }
        }
        for (row, numeraire) in values.iter_mut().zip(numeraires) {
            for part in 0..BATCH / N {
                row.set(part, row.get(lanes, part) * numeraire.get(lanes, part));
                numeraire.set(part, lanes.splat(1.0) / numeraire.get(lanes, part));
            }
        }
    }
}
