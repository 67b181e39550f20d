use super::*;

fn points(table: &Interpolant) -> Vec<(f64, f64)> {
    table.knots().iter().map(|&knot| (knot, table.derivative(0, knot))).collect()
}

fn read(text: &str) -> Result<Interpolant, Diagnostic> {
    load("air.csv", text.as_bytes(), "time", "temp", false)
}

const CLEAN: [(f64, f64); 3] = [(0.0, -0.5), (3600.0, 1250.75), (7200.0, 3.0)];

#[test]
fn every_way_of_saving_gives_the_clean_result() {
    for text in [
        "time,temp\n0,-0.5\n3600,1250.75\n7200,3",
        "\u{feff}Time , TEMP\r\n\r\n0 , −0.5\r\n,\r\n3600,\"1,250.75\"\r\n7.2e3,+3\r\n\r\n",
        "time;temp\r0;-0,5\r3.600;1.250,75\r7.200;3,0\r",
        "sep=|\ntime|temp|\n0|-.5|\n3600|1'250.75|\n7200|3|\nTotal|1253.25|",
        "\"time\",\"temp\"\n0,\"-0,5\"\n3600,\"1250,75\"\n7200,3",
        "Roof, north side\nSerial\t1234\n\ntime\ttemp\ns\t°C\n0\t-0,5\n3 600\t1\u{a0}250,75\n7 200\t3\nEnd of log",
        "Weather, March\nnote,time (s),temp [K]\na;b,0,-0.5\n,3600,1250.75\nnote,time (s),temp [K]\nc,7200,3",
        "# made by a script\n# time temp\n  0.0  -5.0D-1\n# 1 2\n3600 1250.75\n7200   3",
    ] {
        assert_eq!(points(&read(text).expect(text)), CLEAN, "{text}");
        let sheet = Sheet::read_with("air.csv", text.as_bytes(), &[]).expect(text);
        assert_eq!(sheet.numbers(sheet.column("temp").expect(text)).unwrap(), CLEAN.map(|(_, y)| Some(y)));
    }
}

#[test]
fn dates_and_clock_times_count_from_the_first_row() {
    for times in [
        ["2024-02-29T23:00:00Z", "2024-03-01T00:00:00Z", "2024-03-01T01:00:00Z"],
        ["2024-03-31 01:00+01:00", "2024-03-31 03:00+02:00", "2024-03-31 04:00+0200"],
        ["31.12.99 23:00", "01.01.00", "01.01.00 01:00"],
        ["2/28/2023 11:00 PM", "3/1/2023 12:00 AM", "3/1/2023 1:00 AM"],
        ["11:30PM", "00:30 AM", "01:30 am"],
        ["01/03/2024 08:00", "01/03/2024 09:00", "01/03/2024 10:00"],
        ["Thu 29-Feb-24 23:00", "Friday, March 1st, 2024 0:00", "1 mar 2024 01:00:00.000"],
        ["23:30", "00:30", "1:30:00"],
        ["23:15:00", "24:15:00", "25:15:00"],
        ["Mon 30 Sept 2024 11:00 p.m.", "Tues, October 1 2024 1:00 UTC+1", "2024-Oct-01 06:30:00,0 +5:30"],
        ["99/12/31 23:00", "00/01/01 00:00", "00/01/01 01:00"],
    ] {
        let rows: String = times.iter().zip(CLEAN).map(|(time, (_, y))| format!("{time};{y}\n")).collect();
        assert_eq!(points(&read(&format!("time;temp\n{rows}")).expect(&rows)), CLEAN, "{rows}");
    }
    let days = |text| read(text).unwrap().knots().iter().map(|knot| knot / dates::DAY).collect::<Vec<_>>();
    assert_eq!(days("date,time,temp\n2024-01-01,06:00,1\n2024-01-03,06:00,1"), [0.0, 2.0]);
    assert_eq!(days("time,temp\n20240131,1\n20240201,1"), [0.0, 1.0]);
    assert_eq!(days("time temp\n2023-01-01 00:00 1\n2025-01-01 12:00 1"), [0.0, 731.5]);
    assert_eq!(days("time,temp\n13/03/24,1\n14/03/24,1"), [0.0, 1.0]);
    assert_eq!(days("time,temp\n13-Mar-24,1\n14-Mar-24,1"), [0.0, 1.0]);
    assert_eq!(days("time,temp\n24/03/31,1\n24/04/01,1"), [0.0, 1.0]);
    assert_eq!(days("time,temp\n2024-01,1\n2024-03,1"), [0.0, 60.0]);
}

#[test]
fn a_log_with_blanks_may_name_its_date_and_its_time_apart() {
    for rows in [
        "2024-02-29 23:00 -0.5\n2024-03-01 00:00 1250.75\n2024-03-01 01:00 3",
        "2/29/2024  11:00:00 PM  -0.5\n3/1/2024  12:00:00 AM  1250.75\n3/1/2024  1:00:00 AM  3",
    ] {
        for (header, name) in [("date time v", "time"), ("date time v", "date"), ("# time v", "time")] {
            let table = load("a.log", format!("{header}\n{rows}").as_bytes(), name, "v", false);
            assert_eq!(points(&table.expect(header)), CLEAN, "{header}");
        }
    }
}

#[test]
fn a_summary_row_is_mentioned_and_a_remark_is_not() {
    let omission = |last: &str| read(&format!("time,temp\n0,1\n1,2\n{last}")).unwrap().omission();
    let message = omission("\nmean,1.5\nMax,2\nEnd of log").unwrap().message;
    assert!(message.starts_with("air.csv:5:") && message.ends_with("`mean` and `Max`"), "{message}");
    assert_eq!(omission("End of log"), None);
}

#[test]
fn one_column_does_not_serve_for_two_names() {
    let message = load("air.csv", b"hour,T\n0,1\n1,2", "t", "T", false).unwrap_err().message;
    assert!(message.contains("no column `t`"), "{message}");
}

#[test]
fn faults_name_the_file_the_row_and_the_cause() {
    for (text, place, cause) in [
        ("time,temp\r\n\r\n0,1\r\n\r\n1,\r\n2,3", "air.csv:5:", "gap"),
        ("time,temp\n0,1\n#N/A,2\n2,3", "air.csv:3:", "gap"),
        ("time,temp\n0,1\n0,2", "air.csv:3:", "repeats that of row 2"),
        ("time,temp\n10:00,1\n09:00,2", "air.csv:3:", "out of order"),
        ("time,temp\n0,1\n1,warm", "air.csv:3:", "not a number"),
        ("time,temp\n0,1,5\n1,2,5", "air.csv:2:", "3 cells"),
        ("time;temp\n0;1,5\n1;2.5", "air.csv:3:", "decimal mark"),
        ("time\ttemp\n0\t1,250\n1\t2,500", "air.csv:2:", "ambiguous"),
        ("time,temp\n01/03/2024,1\n02/03/2024,2", "air.csv:3:", "the day or the month"),
        ("time,temp\n24/03/01,1\n24/03/02,2", "air.csv:3:", "the day or the year"),
        ("time,temp\n24.03.01,1\n24.03.02,2", "air.csv:3:", "the day or the year"),
        ("time,temp\n24-Mar-01,1\n24-Mar-02,2", "air.csv:3:", "the day or the year"),
        ("time,temp\n21-06-15,1\n22-06-15,2", "air.csv:3:", "the day or the year"),
        ("time,temp\n2023-02-28,1\n2023-02-29,2", "air.csv:3:", "not a date"),
        ("time,Temp,TEMP\n0,1,2\n1,2,3", "air.csv:1:", "could both be"),
        ("time,tmp\n0,1\n1,2", "air.csv:1:", "no column `temp`"),
        ("0,1\n1,2", "air.csv:", "no header"),
        ("time,temp\n0,1", "air.csv:", "two rows"),
    ] {
        let message = read(text).unwrap_err().message;
        assert!(message.starts_with(place) && message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn a_read_outside_names_the_nearest_row() {
    let table = read("time,temp\n0,1\n0.1,2\n0.3,3").unwrap();
    assert_eq!(table.outside(0.1 * 3.0), None);
    assert!(table.outside(0.31).unwrap().starts_with("air.csv:4:"));
    assert!(table.outside(-0.01).unwrap().starts_with("air.csv:2:"));
}

#[test]
fn the_smooth_curve_has_no_kink_and_no_overshoot() {
    let (knots, values) = ([0.0, 1.0, 1.5, 4.0, 5.0, 7.0], [0.0, 0.1, 5.0, 5.0, 2.0, 1.9]);
    let curve = Interpolant::monotone(knots.to_vec(), &values);
    for (x, y) in knots.windows(2).zip(values.windows(2)) {
        assert!((curve.derivative(0, x[1].next_down()) - y[1]).abs() < 1e-12);
        assert!((curve.derivative(1, x[1].next_down()) - curve.derivative(1, x[1])).abs() < 1e-12);
        for k in 0..50 {
            let slope = curve.derivative(1, x[0] + (x[1] - x[0]) * f64::from(k) / 50.0);
            assert!(slope * (y[1] - y[0]) >= 0.0);
        }
    }
}
