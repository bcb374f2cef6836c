use encoding_rs::{SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use kinepipe_io::{Case, text};

use crate::support::*;

fn read(bytes: impl AsRef<[u8]>) -> String {
    text::read(Folder::new().write("a file (é).txt", bytes)).unwrap()
}

#[test]
fn unicode_is_read_with_or_without_its_mark_and_with_any_line_ends() {
    let clean = "title = \"Château\"\n[run]\n";
    for ending in ["\n", "\r\n", "\r", "\r\r\n"] {
        for mark in ["", "\u{feff}"] {
            let saved = format!("{mark}{}", clean.replace('\n', ending));
            assert_eq!(read(&saved), clean);
            assert_eq!(read(saved + "\u{1a}"), clean);
        }
    }
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        for saved in [clean.to_owned(), format!("\u{feff}{clean}")] {
            assert_eq!(read(saved.encode_utf16().flat_map(order).collect::<Vec<_>>()), clean);
        }
    }
}

#[test]
fn code_pages_are_told_apart_even_from_one_sign() {
    for (encoding, clean) in [
        (WINDOWS_1252, "Q (m³/h)"),
        (WINDOWS_1252, "Nœud è"),
        (WINDOWS_1252, "Größe 20 °C"),
        (WINDOWS_1250, "Przepływ w głównym rurociągu, ciśnienie"),
        (WINDOWS_1251, "Насосная станция"),
        (SHIFT_JIS, "ポンプの流量"),
    ] {
        assert_eq!(read(encoding.encode(clean).0), clean);
    }
}

#[test]
fn a_stray_byte_does_not_garble_the_rest_of_a_file() {
    assert_eq!(read(["Fermé à 20 ".as_bytes(), b"\xb0C"].concat()), "Fermé à 20 °C");
}

#[test]
fn an_id_is_the_same_in_any_encoding_and_with_its_accents_split() {
    for network in [
        WINDOWS_1252.encode(&NETWORK.replace("J.2", "Forêt")).0.into_owned(),
        NETWORK.replace("J.2", "Fore\u{302}t").into_bytes(),
    ] {
        let folder = Folder::new();
        folder.write("réseau 1.INP", network);
        let case =
            "network = 'réseau 1.INP'\nnode.'Fore\u{302}t'.elevation = 7\nprobe.a.node = 'Forêt'";
        let study = build(folder.case(case), &["probe.b.node=Fore\u{302}t"]).unwrap();
        assert_eq!(
            study.system.nodes.iter().find(|node| node.id == "Forêt").unwrap().elevation,
            7.0
        );
    }
}

#[test]
fn an_inferred_code_page_is_named() {
    let case =
        Case::load(Folder::new().write("a.toml", [b"# d\xe9bit\n", MAIN.as_bytes()].concat()));
    says(&build(case.unwrap(), &[]).unwrap().warnings[0], "read as windows-1252");
}

#[test]
fn pasted_no_break_spaces_are_spaces() {
    assert_eq!(wave_speed(&from_text(&MAIN.replace(" = ", "\u{a0}= ")).unwrap()), 1100.0);
}

#[test]
fn files_that_are_not_text_are_named_for_what_they_are() {
    let folder = Folder::new();
    says(
        text::read(folder.write("log.xlsx", b"PK\x03\x04\x14\0")).unwrap_err(),
        "where a table may stand",
    );
    says(
        text::read(folder.write("town.net", b"<EPANET2>\x02\0\0\x07abc")).unwrap_err(),
        "not a text file",
    );
    let path = folder.write("stroke.csv", "");
    says(text::read(path.with_file_name("Stroke.csv2")).unwrap_err(), "did you mean `stroke.csv`");
}

#[test]
fn no_message_carries_a_control_character() {
    let error =
        from_text(&MAIN.replace("to = \"end\"", r#"to = "\u001b[2J\n\u202e""#)).unwrap_err();
    says(&error, r"\u{1b}[2J\n\u{202e}");
    let raw = from_text("title = \"\x1b]0;x\x07\"").unwrap_err().to_string();
    let warned = from_text(&format!("{MAIN}[node.\"\\u001b\\u009b\"]")).unwrap().warnings.concat();
    says(&warned, "left out");
    assert!(!(raw + &warned).contains(|c: char| c.is_control() && c != '\n'));
}
