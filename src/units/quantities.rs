//! The kinds of quantity that engineers have a word and a customary unit for.

use std::sync::LazyLock;

use super::table;
use super::{Dimension, Rational, Unit};

/// The name in annotations, the description and the customary unit. Where kinds share a
/// dimension, the first speaks for all.
const KINDS: &[(&str, &str, &str)] = &[
    ("Number", "a plain number", ""),
    ("Length", "a length", "m"),
    ("Area", "an area", "m^2"),
    (
        "Volume SectionModulus",
        "a volume or section modulus",
        "m^3",
    ),
    ("SecondMoment", "a second moment of area", "cm^4"),
    ("SectionFactor Curvature", "an inverse length", "m^-1"),
    ("OpeningFactor", "an opening factor", "m^0.5"),
    ("Time", "a time", "min"),
    ("Frequency", "a frequency", "year^-1"),
    ("FrequencyPerArea", "a frequency per area", "m^-2 year^-1"),
    ("Speed", "a speed", "m s^-1"),
    ("Acceleration", "an acceleration", "m s^-2"),
    ("Diffusivity", "an area per time", "m^2 s^-1"),
    ("VolumeFlow", "a volume flow", "m^3 s^-1"),
    ("Mass", "a mass", "kg"),
    ("MassPerLength", "a mass per length", "kg m^-1"),
    ("MassPerArea", "a mass per area", "kg m^-2"),
    ("Density", "a density", "kg m^-3"),
    ("MassFlow", "a mass flow", "kg s^-1"),
    ("MassFlux", "a mass flow per area", "kg m^-2 s^-1"),
    ("Force", "a force", "kN"),
    ("Moment Energy", "a moment or energy", "kNm"),
    ("Stress Pressure", "a stress or pressure", "MPa"),
    (
        "FireLoadDensity LineLoad",
        "an energy per area or a line load",
        "MJ m^-2",
    ),
    ("UnitWeight", "a force per volume", "kN m^-3"),
    ("BendingStiffness", "a bending stiffness", "kN m^2"),
    ("Power", "a power", "MW"),
    ("HeatFlux", "a power per area", "kW m^-2"),
    ("FireGrowth", "a fire growth coefficient", "kW s^-2"),
    ("SpecificEnergy", "an energy per mass", "MJ kg^-1"),
    ("TemperatureDifference", "a temperature difference", "K"),
    ("HeatingRate", "a heating rate", "K min^-1"),
    ("Conductivity", "a thermal conductivity", "W m^-1 K^-1"),
    ("SpecificHeat", "a specific heat", "J kg^-1 K^-1"),
    ("ThermalInertia", "a thermal inertia", "J m^-2 s^-0.5 K^-1"),
    (
        "HeatTransferCoefficient",
        "a heat transfer coefficient",
        "W m^-2 K^-1",
    ),
];

struct Kind {
    names: &'static str,
    description: &'static str,
    unit: Unit,
}

static ALL: LazyLock<Vec<Kind>> = LazyLock::new(|| {
    let kind = |&(names, description, unit)| Kind {
        names,
        description,
        unit: Unit::spelt(unit),
    };
    KINDS.iter().map(kind).collect()
});

fn kind_of(dimension: Dimension) -> Option<&'static Kind> {
    ALL.iter().find(|kind| kind.unit.dimension() == dimension)
}

impl Dimension {
    pub fn named(name: &str) -> Option<Self> {
        let is_named = |kind: &&Kind| kind.names.split(' ').any(|known| known == name);
        Some(ALL.iter().find(is_named)?.unit.dimension())
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        KINDS.iter().flat_map(|kind| kind.0.split(' '))
    }

    /// Whether engineers have a word for it.
    pub fn is_named(self) -> bool {
        kind_of(self).is_some()
    }

    /// With its article: "a length".
    pub fn describe(self) -> String {
        match kind_of(self) {
            Some(kind) => kind.description.into(),
            None => format!("a quantity in {}", Unit::for_dimension(self)),
        }
    }
}

impl Unit {
    /// The unit customary in fire engineering, or else base units.
    pub fn for_dimension(dimension: Dimension) -> Self {
        if let Some(kind) = kind_of(dimension) {
            return kind.unit.clone();
        }
        let [length, mass, time, temperature] = dimension.0;
        let factors = [("kg", mass), ("m", length), ("s", time), ("K", temperature)]
            .into_iter()
            .filter(|&(_, exponent)| exponent != Rational::ZERO)
            .map(|(name, exponent)| (table::known(name), exponent));
        Self::new(factors.collect()).expect("base units have size one")
    }
}
