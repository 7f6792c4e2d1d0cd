use super::laws::Steel;

#[test]
fn a_bar_passes_through_the_corners_of_its_law() {
    let steel = Steel {
        strength: 500e6,
        modulus: 200e9,
        hot_factor: 1.0,
        is_cold_worked: false,
    };
    let hot = steel.heated_to(773.15).unwrap();
    // EN 1992-1-2, table 3.2a, at 500 °C: 0.78, 0.36 and 0.6.
    for (strain, stress) in [
        (1.5e-3, 180e6),
        (1.500_001e-3, 180e6),
        (0.019_999, 390e6),
        (-0.1, -390e6),
        (0.175, 195e6),
        (0.3, 0.0),
    ] {
        assert!((hot.stress(strain).0 - stress).abs() < 1e3, "{strain}");
    }
    let slope = (hot.stress(5.001e-3).0 - hot.stress(4.999e-3).0) / 2e-6;
    assert!((hot.stress(5e-3).1 / slope - 1.0).abs() < 1e-6);
    assert!(
        Steel {
            strength: 3e9,
            ..steel
        }
        .heated_to(973.15)
        .is_none()
    );
}
