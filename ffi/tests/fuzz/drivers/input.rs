//! Turns the fuzzer's bytes into numbers. Zero bytes give valid input, so that most runs get past the checks.

const EXTREMES: [f64; 16] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    5e-324,
    1e-300,
    1e-16,
    2e-9,
    1.0 - f64::EPSILON,
    1e3,
    1e8,
    1e9,
    1e16,
    f64::MAX,
    f64::INFINITY,
    f64::NAN,
];

pub struct Input<'a> {
    bytes: &'a [u8],
    /// Gives only valid input, so that every call must succeed.
    pub tame: bool,
}

impl<'a> Input<'a> {
    pub const fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, tame: false }
    }

    /// Takes the next `count` bytes for one part of a case, so that its draws do not move those of the other parts.
    pub fn part(&mut self, count: usize) -> Self {
        let bytes = self.bytes.split_off(..count.min(self.bytes.len())).unwrap_or_default();
        Self { bytes, tame: self.tame }
    }

    fn byte(&mut self) -> u8 {
        self.bytes.split_off_first().copied().unwrap_or(0)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn chooses(&mut self) -> bool {
        self.below(2) == 1
    }

    /// Whether to break a rule of the interface here, which is seldom.
    pub fn errs(&mut self) -> bool {
        self.byte() >= 250 && !self.tame
    }

    pub fn below(&mut self, count: usize) -> usize {
        usize::from(self.byte()) % count
    }

    pub fn flag(&mut self) -> i32 {
        self.below(2) as i32
    }

    /// Mostly near `usual`, and sometimes anything at all.
    pub fn number(&mut self, usual: f64) -> f64 {
        match self.byte() & if self.tame { 127 } else { 255 } {
            small @ 0..128 => usual * (1.0 + f64::from(small) / 128.0),
            power @ 128..224 => usual * 2f64.powi(i32::from(power) - 184),
            extreme @ 224..255 => EXTREMES[usize::from(extreme) % 16],
            255 => f64::from_le_bytes([(); 8].map(|()| self.byte())),
        }
    }

    pub fn numbers(&mut self, count: usize, usual: f64) -> Vec<f64> {
        (0..count).map(|_| self.number(usual)).collect()
    }

    /// Running totals of steps near `usual`.
    pub fn rising(&mut self, count: usize, usual: f64) -> Vec<f64> {
        let add = |total: &mut f64, step| {
            *total += step;
            Some(*total)
        };
        self.numbers(count, usual).into_iter().scan(0.0, add).collect()
    }

    /// Mostly small, and sometimes the widest compiled sizes.
    pub fn states(&mut self) -> usize {
        let choices = [7, 2, 3, 4, 5, 8, 3, 4, 7, 9, 17, 1, 25];
        self.pick(&choices[..choices.len() - if self.tame { 2 } else { 0 }])
    }

    /// Rows that sum to `total`, and an absorbing last state.
    pub fn matrix(&mut self, states: usize, total: f64) -> Vec<f64> {
        let mut matrix = self.numbers(states * (states - 1), 0.1 / states as f64);
        matrix.resize(states * states, 0.0);
        for (i, row) in matrix.chunks_mut(states).enumerate() {
            row[i] = 0.0;
            row[i] = total - row.iter().sum::<f64>();
        }
        matrix
    }
}
