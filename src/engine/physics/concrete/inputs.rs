//! The inputs of the three concrete processes, as the standard library names them.

use super::column::PinnedColumn;
use super::laws::{Concrete, Steel};
use super::member::{ConcreteMember, LoadCase};
use super::section::Bar;
use crate::engine::physics::conduction::{FieldInputs, HeatedSolid};
use crate::engine::physics::process::{Driver, choice, inputs};

choice! {
    enum Aggregate {
        Siliceous = "siliceous",
        Calcareous = "calcareous",
    }
}

choice! {
    enum BarSteel {
        HotRolled = "hot_rolled",
        ColdWorked = "cold_worked",
    }
}

inputs! {
    /// Strengths and the modulus are those at 20 °C.
    struct Materials {
        concrete_strength: f64 = "Pa",
        aggregate: Aggregate,
        yield_strength: f64 = "Pa",
        elastic_modulus: f64 = "Pa",
        hot_strength_factor: f64,
        steel: BarSteel,
    }
}

inputs! {
    struct ReinforcedSection {
        materials: Materials,
        bars: Vec<Bar>,
    }
}

impl ReinforcedSection {
    fn under(self, load_case: LoadCase) -> Option<ConcreteMember> {
        let materials = self.materials;
        let concrete = Concrete {
            strength: materials.concrete_strength,
            is_calcareous: materials.aggregate == Aggregate::Calcareous,
        };
        let steel = Steel {
            strength: materials.yield_strength,
            modulus: materials.elastic_modulus,
            hot_factor: materials.hot_strength_factor,
            is_cold_worked: materials.steel == BarSteel::ColdWorked,
        };
        ConcreteMember::new(load_case, concrete, steel, self.bars)
    }
}

inputs! {
    pub struct BendingInputs {
        #[expect(dead_code, reason = "`Fields` reads the only curve")]
        gas: Driver = "°C",
        member: BentMember,
    }
}

inputs! {
    struct BentMember {
        solid: HeatedSolid,
        is_hogging: bool,
        section: ReinforcedSection,
    }
}

impl FieldInputs for BendingInputs {
    type Subject = ConcreteMember;

    fn split(self) -> Option<(HeatedSolid, ConcreteMember)> {
        let member = self.member;
        let load_case = LoadCase::Bending {
            is_hogging: member.is_hogging,
        };
        Some((member.solid, member.section.under(load_case)?))
    }
}

inputs! {
    pub struct BucklingInputs {
        #[expect(dead_code, reason = "`Fields` reads the only curve")]
        gas: Driver = "°C",
        member: CompressedMember,
    }
}

inputs! {
    struct CompressedMember {
        solid: HeatedSolid,
        buckling_length: f64 = "m",
        eccentricity: f64 = "m",
        segments: usize,
        buckles_sideways: bool,
        section: ReinforcedSection,
    }
}

impl FieldInputs for BucklingInputs {
    type Subject = ConcreteMember;

    fn split(self) -> Option<(HeatedSolid, ConcreteMember)> {
        let member = self.member;
        let load_case = LoadCase::Buckling {
            column: PinnedColumn {
                length: member.buckling_length,
                eccentricity: member.eccentricity,
                segments: member.segments,
            },
            is_free_sideways: member.buckles_sideways,
        };
        Some((member.solid, member.section.under(load_case)?))
    }
}

inputs! {
    pub struct MomentInputs {
        #[expect(dead_code, reason = "`Fields` reads the only curve")]
        gas: Driver = "°C",
        member: CurvedMember,
    }
}

inputs! {
    struct CurvedMember {
        solid: HeatedSolid,
        axial_load: f64 = "N",
        curvature: f64 = "m^-1",
        section: ReinforcedSection,
    }
}

impl FieldInputs for MomentInputs {
    type Subject = ConcreteMember;

    fn split(self) -> Option<(HeatedSolid, ConcreteMember)> {
        let member = self.member;
        let load_case = LoadCase::Moment {
            load: member.axial_load,
            curvature: member.curvature,
        };
        Some((member.solid, member.section.under(load_case)?))
    }
}
