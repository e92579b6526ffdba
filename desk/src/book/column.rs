//! The columns of a book's table.

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Column {
    NettingSet,
    Rating,
    Csa,
    Cube,
    Lgd,
    Model,
    Pd,
    Spreads,
    WrongWay,
    Driver,
    LaggedCube,
    MarginPeriod,
    Numeraire,
    CubeSet,
}

impl Column {
    /// Every book has these.
    pub const REQUIRED: [Self; 4] = [Self::NettingSet, Self::Rating, Self::Csa, Self::Cube];
    pub const OPTIONAL: [Self; 10] = [
        Self::Lgd,
        Self::Model,
        Self::Pd,
        Self::Spreads,
        Self::WrongWay,
        Self::Driver,
        Self::LaggedCube,
        Self::MarginPeriod,
        Self::Numeraire,
        Self::CubeSet,
    ];
    /// Those that name a cube.
    pub const CUBES: [Self; 4] = [Self::Cube, Self::LaggedCube, Self::Driver, Self::Numeraire];
    /// Those that name any other file.
    pub const TABLES: [Self; 4] = [Self::Csa, Self::Model, Self::Pd, Self::Spreads];

    pub fn all() -> impl Iterator<Item = Self> {
        Self::REQUIRED.into_iter().chain(Self::OPTIONAL)
    }

    pub fn heading(self) -> &'static str {
        match self {
            Self::NettingSet => "netting_set",
            Self::Rating => "rating",
            Self::Csa => "csa",
            Self::Cube => "cube",
            Self::Lgd => "lgd",
            Self::Model => "model",
            Self::Pd => "pd",
            Self::Spreads => "spreads",
            Self::WrongWay => "wrong_way",
            Self::Driver => "driver",
            Self::LaggedCube => "lagged_cube",
            Self::MarginPeriod => "margin_period",
            Self::Numeraire => "numeraire",
            Self::CubeSet => "cube_set",
        }
    }

    /// A second heading that it goes by, after its flag in `rxva xva`.
    pub fn other_heading(self) -> Option<&'static str> {
        match self {
            Self::Pd => Some("counterparty_pd"),
            Self::Spreads => Some("counterparty_spreads"),
            _ => None,
        }
    }
}
