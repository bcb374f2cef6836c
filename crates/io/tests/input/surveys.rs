//! Long sections as surveyors write them.

use crate::support::*;

const CLEAN: [[f64; 2]; 3] = [[0.0, 20.0], [600.5, 31.5], [1200.0, 0.0]];

#[test]
fn every_spelling_gives_the_clean_profile() {
    for csv in [
        "Chainage,Level (mAOD)\n0+000,20\n0+600.5,31.5\n1+200,0",
        "Chainage (km),Level m AOD\n0,20\n0+600.50,31.5\n1+200,0",
        "PK (km+m);Cote [m NGF]\nPK 0+000;20\nPK 0+600,5;31,5\nPK 1+200;0",
        "Station (m),Höhe (m ü. NN)\n0+00,20\n6+00.5,31.5\n12+00,0",
        "Ch,RL\nm,m AHD\nCH 0+000,20\nCH 0+600.5,31.5\nCH 1+200,0",
        "No,X,Y,Chainage,Level (m a.s.l.)\n1,9,9,0,20\n2,8,7,600.5,31.5\n3,5,4,1200,0",
        "Distance,Cumulative distance,Z (m)\n0,0,20\n600.5,600.5,31.5\n599.5,1200,0",
        "Chainage,Ground elevation,Centre line,Invert\n0,22,20,19\n600.5,33,31.5,30\n1200,2,0,-1",
        "Chainage (m),Ground,Pipe\n,level (m),level (m)\n0,22,20\n600.5,33,31.5\n1200,2,0",
        "Station,Ground level (m),Pipe CL (m)\n0+000,22,20\n0+600.5,33,31.5\n1+200,2,0",
        "Point,Chainage,Level (m)\nA,0,20\nRiver crossing\nB,600.5,31.5\nEnd,1200,0\nMax,1200,31.5",
        "Chainage,Level (m)\n0,20\n600.5,31.5\n1200,0\n\nPipe length,1200\nDrawn,2024-01-31",
    ] {
        same_points(&profile(csv, "").unwrap_or_else(|error| panic!("{csv}\n{error}")).0, &CLEAN);
    }
    let later = "Chainage,Level (m)\n4+000,20\n4+600.5,31.5\n5+200,0";
    same_points(&profile(later, ", start = '4+000'").unwrap().0, &CLEAN);
}

#[test]
fn stations_in_hundreds_are_feet() {
    for header in ["Elevation (ft)", "Elev ft NAVD88", "Elevation ft (NGVD 29)", "\"El, ft MSL\""] {
        let csv = format!("Station,{header}\n0+00,100\nSta. 12+50,150\n40+00,100");
        same_points(&profile(csv, "").unwrap().0[..2], &[[0.0, 30.48], [381.0, 45.72]]);
    }
}

#[test]
fn what_a_survey_leaves_open_is_refused() {
    for (csv, words) in [
        ("Station,Elevation\n0+00,1\n40+00,2", "`Elevation` may be in metres or in feet"),
        ("Station,Level (m)\n0+00,1\n12+00,2", "`Station` may be in metres or in feet"),
        ("Station,Elevation (ft)\n0,1\n4000,2", "`x_unit`"),
        ("Station (ft),Elevation\n0,1\n4000,2", "`unit`"),
        ("Chainage,Level (m)\n0+00,1\n0+50,1\n0+100,2", "not a station like those above"),
        ("Chainage (mm),Level (m)\n0+000,1\n1+200,2", "in metres or in feet"),
        ("Chainage,Ground elevation,Level\n0,2,1\n1200,2,1", "`Ground elevation`, `Level`"),
        ("Chainage,CL,IL\n0,2,1\n1200,2,1", "`CL`, `IL`"),
        ("Station,Distance,Level\n1,0,1\n2,1200,1", "`x_column`"),
        ("X,Y,Z\n0,0,1\n900,800,1", "`x_column`"),
        ("Chainage,0,600,1200\nLevel,1,2,3", "transposed"),
        ("Chainage,Level (mBOD)\n0,1\n1200,2", "no unit `mBOD`"),
    ] {
        says(profile(csv, "").unwrap_err(), words);
    }
}

#[test]
fn a_level_that_is_not_the_axis_is_said() {
    let both = "Chainage,Ground elevation (m),Invert (m),Depth to invert\n0,22,20,2\n1200,2,0,2";
    let (points, warnings) = profile(both, "").unwrap();
    assert_eq!(points, [[0.0, 20.0], [1200.0, 0.0]]);
    says(warnings, "`Invert (m)` holds the invert");
    assert_eq!(profile(both, ", column = 'Invert'").unwrap().1, "");
    says(profile("Chainage,Ground (m)\n0,22\n1200,2", "").unwrap().1, "level of the ground");
}

#[test]
fn csv_in_format_1_chooses_as_it_always_has() {
    let folder = Folder::new();
    folder.write("a.csv", "Station,Distance,Level mAOD\n4+000,0,20\n4+600,600,30\n5+200,1200,0");
    let study = build(folder.case(MAIN), &["pipe.main.elevation.csv=a.csv"]).unwrap();
    assert_eq!(conduit(&study).axis.elevation(600.0), 30.0);
    says(study.warnings.join(""), "column `Level mAOD` is read in m");
}
