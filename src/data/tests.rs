use super::{DataTable, DecimalMark, text_of};

/// The first two columns in SI units, or the problem.
fn points(bytes: &[u8]) -> Result<Vec<Vec<f64>>, String> {
    let read = |table: DataTable| {
        let columns: Vec<_> = table.columns.iter().take(2).collect();
        let mark = table.decimal_mark(&columns)?;
        columns
            .iter()
            .map(|column| column.numbers(&column.unit(None)?.unwrap_or_default(), mark))
            .collect()
    };
    DataTable::read(&text_of(bytes, None)?)
        .and_then(read)
        .map_err(|fault| fault.problem)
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
            "t [s];T [C]\n0;20\n5\n",
            "row 3, cell B3: this cell is empty",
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
        (
            "t [s],T [C]\n0,NaN\n",
            "row 2, cell B2: `NaN` is not a number",
        ),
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
            "row 2, cell A2: `-` is not a number",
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
