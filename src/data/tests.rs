use super::{DataTable, DecimalMark, Fault, read_points, read_unit, text_of};
use crate::units::Unit;

/// The times and values of the first two columns in SI units with all warnings, or the problem.
fn curve(bytes: &[u8]) -> Result<(Vec<Vec<f64>>, String), String> {
    let told = |fault: Fault| format!("{}; {}", fault.problem, fault.hint);
    let read = |mut table: DataTable| {
        let columns = [&table.columns[0], &table.columns[1]];
        let mark = table.decimal_mark(&columns)?;
        let points = read_points(columns, [None, None], mark, &mut table.warnings)?;
        let warnings = table.warnings.into_iter().map(told).collect();
        Ok((vec![points.times, points.values], warnings))
    };
    DataTable::read(&text_of(bytes, None)?.0)
        .and_then(read)
        .map_err(told)
}

fn points(bytes: &[u8]) -> Result<Vec<Vec<f64>>, String> {
    let (points, warnings) = curve(bytes)?;
    assert_eq!(warnings, "", "{}", String::from_utf8_lossy(bytes));
    Ok(points)
}

#[test]
fn files_as_people_save_them_hold_the_same_points() {
    let utf16: Vec<u8> = "\u{feff}t [min]\tT [°C]\r\n0\t20\r\n1,5\t1000,25\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let files: [&[u8]; 11] = [
        "time [min],gas [°C]\n0,20\n1.5,1000.25".as_bytes(),
        b"Versuch 3\r\n\r\nZeit (min);Temperatur (\xb0C);\r\n0;20;\r\n;;\r\n1,5;1.000,25;\r\n",
        b"\xef\xbb\xbfsep=;\nTIME [MIN];GAS [DEG C]\n0;20\n1.5;1000.25\n",
        &utf16,
        b"s,C,kW/m2\nTime, \"TC 1\", \"flux\"\n 0.0000000E+000, 2.0D+01, 0\n 9.0000000E+001, 1.00025E+003, 1.0-100\n",
        b"Time,ULT_1\nSimulation Time,Upper Layer Temperature\nTime,Room\ns,C\n0,20\n90,1000.25\n",
        b"time,gas\n[min],[C]\n0,20\n1.5,\"1,000.25\"\n",
        b"Project,Office\ntime [min],gas [C]\n\"0\",\"20\"\n\"1,5\",\"1000,25\"\n",
        b",time [min],gas [C]\n,0,20\n,1.5,1000.25\n",
        b"# logged by hand\ntime [min],gas [C],note\n0,20,lit\n1.5,1000.25\n",
        include_bytes!("../../tests/language/data/gas.xlsx"),
    ];
    for file in files {
        assert_eq!(
            points(file),
            Ok(vec![vec![0.0, 90.0], vec![293.15, 1273.4]]),
            "{}",
            String::from_utf8_lossy(file)
        );
    }
}

#[test]
fn what_is_broken_or_ambiguous_is_named_with_its_cell() {
    for (file, problem) in [
        (
            "t [s];T [C]\n0;20\n\n5;hot\n",
            "row 4, cell B4: `hot` is not a number",
        ),
        (
            "t [s];a [C];b [C]\n0;20\n5;30\n",
            "row 2, cell B2: this row has fewer cells",
        ),
        (
            "t [s];T [C]\n0;20\n5;1.200\n",
            "row 3, cell B3: the mark in `1.200`",
        ),
        (
            "t [s];T [C]\n0,5;20\n5.5;30\n",
            "row 3, cell A3: `5.5` has another decimal mark",
        ),
        (
            "t [s],T [C]\n0,20\n1,5,30\n",
            "row 3, cell C3: this row has more cells",
        ),
        ("t [s],P [mW]\n0,20\n", "row 1, cell B1: `mW` is not a unit"),
        ("t [s],T [C]\n0,NaN\n", "row 1, cell B1: no row has both"),
        (
            "t [s],T [C]\n0,-9999\n",
            "row 2, cell B2: `-9999` is below absolute zero",
        ),
        (
            "room,size [m]\na,1\nTotal,1\n",
            "row 3, cell A3: this row sums up",
        ),
        (
            "t [s]\tT [C]\n0\t20\n5\t1.100\n",
            "row 3, cell B3: the mark in `1.100`",
        ),
        (
            "t [s],T [C]\n-,x\n5,30\n",
            "row 2, cell B2: `x` is not a number",
        ),
        (
            "t [s],T [C]\n0 s,20 C\n5,30\n",
            "row 2, cell A2: `0 s` is not a number",
        ),
        (
            "t [s],T [C]\n0,20\n# 5,30\n",
            "row 3, cell A3: this row could be a comment",
        ),
        (
            "t [s],CO [ppm]\n0,5%\n",
            "row 2, cell B2: `5%` is not a number",
        ),
        (
            "s,C\nTime,gas,door\n0,20,\n",
            "row 1, cell B1: this row has fewer cells",
        ),
        (
            "t [s] a [C] b [C]\n0 20 20\n5 30\n9 40 40\n",
            "row 3, cell B3: this row has fewer cells",
        ),
        (
            "t [s],T [C]\n0,20\nt [s],T [C]\n0,20\n",
            "row 3, cell A3: the header comes again",
        ),
        (
            "t [s],T [C]\n0,20\n9,30\n0,20\n",
            "row 4, cell A4: the time runs backwards here, from `9` to `0`; if the log restarts",
        ),
        (
            "t [s],T [C]\n-9,20\n",
            "row 2, cell A2: all times are negative",
        ),
        ("t [s],T [C]\n", "this file has no rows of data"),
        ("", "this file has no rows of data"),
        ("PK\u{3}\u{4} and no more", "it is not a readable xlsx"),
    ] {
        let found = points(file.as_bytes()).unwrap_err();
        assert!(found.starts_with(problem), "{file}: {found}");
    }
}

#[test]
fn only_whole_groups_of_three_are_thousands() {
    assert_eq!(DecimalMark::Comma.read("−1 234,5"), Some(-1234.5));
    for text in [
        "1 23", "12.34.5", "1-2", "e5", "-", "inf", "1e999", "--1", "0,123",
    ] {
        assert_eq!(DecimalMark::Point.read(text), None, "{text}");
    }
}

#[test]
fn a_cell_that_shows_per_cent_is_read_as_it_shows() {
    let files: [&[u8]; 3] = [
        b"t [s];O2 [%]\n0;25,00%\n60;12,5 %\n",
        b"t [s],O2 [%]\n0,25\n60,12.5\n",
        include_bytes!("../../tests/language/data/oxygen.xlsx"),
    ];
    for file in files {
        assert_eq!(points(file), Ok(vec![vec![0.0, 60.0], vec![0.25, 0.125]]));
    }
}

#[test]
fn a_first_row_without_numbers_is_still_a_row() {
    for first in ["A,-,-", "A,,", "A,4 m,n/a", "A,office,"] {
        let table =
            DataTable::read(&format!("Room,Width [m],Load [MJ/m2]\n{first}\nB,5,600\n")).unwrap();
        let rooms: Vec<&str> = table.columns[0]
            .cells
            .iter()
            .map(|cell| &*cell.text)
            .collect();
        assert_eq!(
            (&*table.columns[1].name, rooms),
            ("Width", vec!["A", "B"]),
            "{first}"
        );
    }
}

#[test]
fn quantities_are_names_in_the_first_row_and_data_below_it() {
    for (file, name, rows) in [
        ("Use,80%,30 min\nA,1,2\n", "80%", 1),
        ("Room,Width,Load\nA,4 m,500 MJ/m2\nB,5,600\n", "Width", 2),
    ] {
        let column = &DataTable::read(file).unwrap().columns[1];
        assert_eq!((&*column.name, column.cells.len()), (name, rows), "{file}");
    }
}

#[test]
fn headers_of_loggers_and_simulators_give_the_same_points() {
    for file in [
        "t,T\ns,C\n0,20\n90,500\n",
        "s,C\nt,T\n0,20\n90,500\n",
        "t [s],T [C]\ns,-\n0,20\n90,500\n",
        "Time,gas,share\ns,C,1\n0,20,0\n90,500,1\n",
        "Time,101\ns,C\n0,20\n90,500\n",
        "s,C,C\nTime,101,102\n0,20,1\n90,500,2\n",
        "Time,Beam (F)\ns,C\n0,20\n90,500\n",
        "Time,ULT_1\nSimulation Time,Upper\nTime,1\ns,C\n0,20\n90,500\n",
        "Logger,A7\nChannels,1\nRate,90\ntime [s],gas [C]\n0,20\n90,500\n",
        "Zeit in min;Gas / °C\n0;20\n1,5;500\n",
        "Test 3 in the hall\ntime [s] gas temperature [C]\n0 20\n90 500\n",
        "  Time   Gas temperature\n   min   deg C\n   0,0    20\n   1,5   500\n",
        "# time [s] gas [C]\n0.0e0 20\n9.0e1 500\n",
        "t [s],T [C],u [s]\n0,20,0\n90,500,1\n,,2\n",
    ] {
        let expected = vec![vec![0.0, 90.0], vec![293.15, 773.15]];
        assert_eq!(points(file.as_bytes()), Ok(expected), "{file}");
    }
}

#[test]
fn what_a_curve_leaves_out_or_bridges_is_told() {
    for (rows, times, values, warning) in [
        (
            "-10,1\n30,5",
            vec![0.0, 30.0],
            vec![2.0, 5.0],
            "leaves out the 1 row",
        ),
        (
            "0,1\n5,NaN\n9,3",
            vec![0.0, 9.0],
            vec![1.0, 3.0],
            "B3: a reading is missing",
        ),
        (
            "0,NaN\n9,3",
            vec![9.0],
            vec![3.0],
            "B2: a reading is missing",
        ),
        ("0,1\n9,", vec![0.0], vec![1.0], "B3: the readings stop"),
        (
            "0,1\n0,7\n9,3",
            vec![0.0, 0.0005, 9.0],
            vec![1.0, 7.0, 3.0],
            "A3: the time `0` comes again",
        ),
        (
            "0,1\n9,-9999",
            vec![0.0, 9.0],
            vec![1.0, -9999.0],
            "code for a fault",
        ),
    ] {
        let (points, warnings) = curve(format!("t [s],x [m]\n{rows}").as_bytes()).unwrap();
        assert_eq!(points, [times, values], "{rows}");
        assert!(warnings.contains(warning), "{rows}: {warnings}");
    }
}

#[test]
fn names_are_not_taken_for_units_or_data() {
    for (file, fields, rows) in [
        ("Project,Hall\nT1,T2\n1,2\n", "t1 t2", 1),
        ("Project,Hall\nN,M,Member\n1,2,B1\n", "n m member", 1),
        ("t,T\ns,C\n0,20\n", "t T", 1),
        ("Time,Beam (F),Beam (R)\n0,1,2\n", "time beam_f beam_r", 1),
        (
            "Time,Height,Height\n,Hall,Shop\ns,m,m\n0,1,2\n",
            "time height_hall height_shop",
            1,
        ),
        (
            "Room,Width,Load\nA,n/a,n/a\nB,5,600\n",
            "room width load",
            2,
        ),
        ("Room,Width\nA,4\n101,5\n102,6\n", "room width", 3),
        (
            "Room name  Width\nOffice 1   4\nShop       5\n",
            "room_name width",
            2,
        ),
        ("Room name\nOffice 1\nOffice 2\n", "room_name", 2),
    ] {
        let columns = DataTable::read(file).unwrap().columns;
        let found: Vec<&str> = columns.iter().map(|column| &*column.field).collect();
        assert_eq!(
            (&*found.join(" "), columns[0].cells.len()),
            (fields, rows),
            "{file}"
        );
    }
}

#[test]
fn units_are_read_as_people_write_them() {
    for (unit, spellings) in [
        (
            "W m^-1 K^-1",
            "W/mK|W/m K|W/(m·K)|W/m/K|W/m.K|W/m-K|W/m*K|W m-1 K-1|W/m°C",
        ),
        ("W m^-2 K^-1", "W/m2K|W/m²K|W/(m^2*K)|W m⁻² K⁻¹|W/m**2/K"),
        ("J m^-2 s^-0.5 K^-1", "J/m2s0.5K|J/(m^2*s^(1/2)*K)"),
        ("m^-1", "m-1|1/m|m⁻¹|m^-1"),
        ("g m^-2 s^-1", "g/m2-s|g/m2s|g/m2/s"),
        ("%", "mol %|Vol.-%|% vol"),
        ("°C", "deg. C|° C|DEG C|degrees C|℃"),
        ("", "mol frac|mol_frac|1=yes|-"),
    ] {
        let size = |unit: Unit| (unit.dimension(), unit.to_si(1.0));
        for spelling in spellings.split('|') {
            assert_eq!(
                read_unit(spelling).map(size),
                Some(size(Unit::spelt(unit))),
                "{spelling}"
            );
        }
    }
    for name in [
        "T1", "N2", "L3", "T-1", "m1", "mW", "Mg", "mV", "", "m/", "(m", "m^", "-1",
    ] {
        assert_eq!(read_unit(name), None, "{name}");
    }
}

#[test]
fn a_foreign_code_page_is_named_and_a_western_one_is_not() {
    use encoding_rs::{WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
    for (encoding, text) in [
        (
            WINDOWS_1250,
            "Łazienka główna;12\nPrzedpokój południowy;8\n",
        ),
        (WINDOWS_1251, "Помещение;Площадь\nКоридор;8\n"),
        (WINDOWS_1252, "Größe [m²];Büro [°C];Luft [m³/h];Café\n"),
    ] {
        let (read, warning) = text_of(&encoding.encode(text).0, None).unwrap();
        let is_named = warning.map(|warning| warning.problem.contains(encoding.name()));
        assert_eq!(
            (&*read, is_named),
            (text, (encoding != WINDOWS_1252).then_some(true))
        );
    }
}
