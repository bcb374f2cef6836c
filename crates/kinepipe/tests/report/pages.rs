//! The pages in headless Chromium.

use serde_json::{Value, json};

use crate::browser::Browser;
use crate::{Desk, LINE};

const EXTREMES: [&str; 4] = ["pressure_head_max", "pressure_head_min", "head_max", "head_min"];

/// One browser serves all, since starting it is most of the time.
#[test]
fn the_pages_work_in_a_browser() {
    let Some(mut browser) = Browser::start() else { return };
    let checks = [
        a_run,
        a_pipe_that_fills,
        text_stays_text,
        an_incomplete_run,
        a_comparison,
        a_sweep,
        crate::paper::a_network_in_print,
    ];
    for check in checks {
        check(&mut browser);
        browser.assert_quiet();
    }
}

/// The number that an element's text starts with.
fn number(browser: &mut Browser, selector: &str) -> f64 {
    let text = browser.text(selector).replace('−', "-");
    let first = text.trim_start_matches("± ").split(' ').next().unwrap();
    first.parse().unwrap_or_else(|_| panic!("{selector} reads {text}"))
}

fn cell(table: &str, row: usize, column: usize) -> String {
    format!("#{table} tbody tr:nth-child({row}) td:nth-child({column})")
}

#[track_caller]
fn assert_near(shown: f64, stored: &Value, tolerance: f64) {
    assert!((shown - stored.as_f64().unwrap()).abs() <= tolerance, "{shown} for {stored}");
}

/// The highest value of the line of this name in a plot.
fn top(browser: &mut Browser, plot: &str, name: &str) -> f64 {
    let line =
        format!("document.querySelector({plot:?}).data.find(line => line.name === {name:?})");
    browser.evaluate(&format!("Math.max(...{line}.y)")).as_f64().unwrap()
}

fn a_pipe_that_fills(browser: &mut Browser) {
    let desk = Desk::with("");
    desk.kinepipe("new tunnel --from storm-tunnel");
    desk.kinepipe("run tunnel.toml --out run --set run.cells=20");
    browser.open(&desk.path("run/report.html"));
    assert_eq!(top(browser, "#water-profile", "Crown").round(), 13.0);
    // It starts dry, but the page opens on the full tunnel.
    assert_near(top(browser, "#water-profile", "Water"), &json!(13.0), 0.01);
    browser.drag("#frame", [0.0, 0.5], [0.0, 0.5]);
    assert_eq!(browser.text("#water-time"), "t = 0 s");
    assert!(browser.text("#devices").contains("The flooded volume at upper-shaft stays at 0 L."));
    // At 1500 s the tunnel is full, under the head that its overflow at 14 m holds.
    browser.drag("#frame", [0.62, 0.5], [0.62, 0.5]);
    assert_near(top(browser, "#water-profile", "Water"), &json!(13.0), 0.01);
    assert_near(top(browser, "#water-profile", "Piezometric line"), &json!(14.8), 0.2);
}

fn a_run(browser: &mut Browser) {
    let desk = Desk::with(LINE);
    desk.kinepipe("run case.toml --out run --verify");
    browser.open(&desk.path("run/report.html"));
    let summary = desk.summary("run");
    the_numbers_are_the_summarys(browser, &summary);
    the_wave_plays(browser);
    the_map_responds(browser, &summary);
    the_histories_zoom_together(browser);

    let highest = &summary["extremes"]["pressure_head_max"]["value"];
    browser.click("[data-system=us]");
    assert!(browser.text(".cards .value").ends_with(" ft"));
    assert_near(0.3048 * number(browser, ".cards .value"), highest, 0.005);
    assert_near(0.689_476 * number(browser, &cell("extremes", 1, 4)), highest, 0.005);
    assert_near(0.3048 * top(browser, "#pressure-profile", "Highest pressure"), highest, 1e-3);
    let paper = browser.call("Page.printToPDF", json!({}));
    assert!(paper["data"].as_str().unwrap().len() > 20_000);
}

fn the_numbers_are_the_summarys(browser: &mut Browser, summary: &Value) {
    for (row, name) in (1..).zip(EXTREMES) {
        let extreme = &summary["extremes"][name];
        let error = &summary["verification"]["extremes"][name]["error"];
        assert_near(number(browser, &cell("extremes", row, 2)), &extreme["value"], 0.0051);
        assert_near(number(browser, &cell("extremes", row, 3)), error, 0.0051);
        assert_near(number(browser, &cell("extremes", row, 6)), &extreme["time_s"], 0.00051);
        let place = extreme["node"].as_str().or(extreme["pipe"].as_str()).unwrap();
        assert!(browser.text(&cell("extremes", row, 5)).contains(place));
    }
    let [highest, lowest, head, _] = EXTREMES.map(|name| &summary["extremes"][name]["value"]);
    assert_near(280.0, highest, 1.0);
    assert_near(number(browser, ".cards > :nth-child(1) .value"), highest, 0.0051);
    assert_near(number(browser, ".cards > :nth-child(2) .value"), lowest, 0.0051);
    assert_near(top(browser, "#head-profile", "Highest head"), head, 1e-3);
    assert_near(top(browser, "#pressure-profile", "Highest pressure"), highest, 1e-3);
    assert_eq!(top(browser, "#head-profile", "Rating"), 270.0);
    assert!(browser.text(".verdict").starts_with("Fail."));
    assert!(browser.text("#verdict").contains("Limits exceeded."));
    assert_eq!(browser.text(&cell("above-rating", 1, 1)), "lower");
    assert!(browser.text("#inputs").contains(&format!("Cells{}", summary["cells"])));
    assert_eq!(browser.evaluate("document.querySelector('.incomplete')"), Value::Null);
}

fn the_wave_plays(browser: &mut Browser) {
    assert_near(top(browser, "#head-profile", "Head at time t"), &json!(200.0), 0.01);
    browser.click("#play");
    browser.wait_for("document.getElementById('frame').value > 3");
    browser.click("#play");
    assert_eq!(browser.text("#play"), "Play");
    assert!(top(browser, "#head-profile", "Head at time t") > 201.0);
    // A fifth of the way along is 1.2 s, when the gate stands under the full rise.
    browser.drag("#frame", [0.2, 0.5], [0.2, 0.5]);
    assert!(browser.text("#clock").starts_with("t = 1."), "{}", browser.text("#clock"));
    assert_near(top(browser, "#head-profile", "Head at time t"), &json!(300.0), 1.0);
}

fn the_map_responds(browser: &mut Browser, summary: &Value) {
    browser.drag("#map", [0.75, 0.5], [0.75, 0.5]);
    assert_eq!(browser.text("#place-name"), "Pipe lower");
    assert_near(
        number(browser, "#place dd"),
        &summary["extremes"]["pressure_head_max"]["value"],
        0.006,
    );
    browser.click("#map");
    assert_eq!(browser.text("#place-name"), "Node joint");
    browser.click("#find");
    browser.call("Input.insertText", json!({ "text": "gate" }));
    browser.click("#zoom-fit");
    assert_eq!(browser.text("#place-name"), "Node gate");
    assert_near(top(browser, "#place-history", "gate"), &json!(280.0), 1.0);

    let picture = "document.getElementById('map').toDataURL()";
    browser.evaluate(&format!(
        "new Promise(requestAnimationFrame).then(() => {{ window.before = {picture} }})"
    ));
    browser.click("#zoom-in");
    browser.wait_for(&format!("{picture} !== window.before"));
}

fn the_histories_zoom_together(browser: &mut Browser) {
    browser.drag("[data-chart='0'] .nsewdrag", [0.25, 0.2], [0.5, 0.8]);
    let range = "document.querySelector(\"[data-chart='1']\").layout.xaxis.range";
    browser.wait_for(&format!("{range}[0] > 0"));
    let range = browser.evaluate(range);
    assert_near(1.5, &range[0], 0.05);
    assert_near(3.0, &range[1], 0.05);
    browser.hover("[data-chart='1'] .nsewdrag");
    browser.click("[data-chart='1'] [data-title=Autoscale]");
    browser.wait_for("document.querySelector(\"[data-chart='0']\").layout.xaxis.range[1] > 5.9");
}

fn text_stays_text(browser: &mut Browser) {
    let title = "</script></title><img src=x onerror=alert(1)> & <!--";
    let id = "<a href=x><b>%{y}&lt;";
    let case = LINE.replace("A line", title).replace("\"gate\"", &format!("{id:?}"));
    let case = case.replace("gate.elevation", &format!("{id:?}.elevation"));
    let case = case.replace("probe.gate", &format!("probe.{id:?}"));
    let desk = Desk::with(&case.replace("pipe.lower", &format!("pipe.{id:?}")));
    desk.kinepipe("run case.toml --out run");
    browser.open(&desk.path("run/report.html"));
    assert_eq!(browser.text("h1"), title);
    assert_eq!(browser.evaluate("document.title"), title);
    assert_eq!(browser.text("[data-chart='0'] .legendtext"), id);
    assert_eq!(browser.text("#head-profile .annotation:last-of-type text"), id);
    browser.drag("#map", [0.75, 0.5], [0.75, 0.5]);
    assert_eq!(browser.text("#place-name"), format!("Pipe {id}"));
    for plot in ["#head-profile", "[data-chart='0']"] {
        browser.hover(&format!("{plot} .nsewdrag"));
        browser.wait_for(&format!("document.querySelector({plot:?} + ' .hoverlayer text')"));
        let hover = browser.text(&format!("{plot} .hoverlayer"));
        assert!(hover.contains(id), "{hover}");
        let markup = "document.querySelectorAll('main :is(img, b, svg a)').length";
        assert_eq!(browser.evaluate(markup), 0);
    }
}

fn an_incomplete_run(browser: &mut Browser) {
    let desk = Desk::with(LINE);
    desk.kinepipe("run case.toml --out run");
    let mut summary = desk.summary("run");
    summary["complete"] = false.into();
    summary["failure"] = "interrupted".into();
    summary["duration_s"] = 60.into();
    desk.write("run/summary.json", &summary.to_string());
    desk.kinepipe("report run");
    browser.open(&desk.path("run/report.html"));
    let first = browser.text("main > :first-child");
    assert!(
        first.starts_with("Incomplete. The run stopped at 6 s of 60 s (interrupted)"),
        "{first}"
    );
}

/// The second run draws half the flow, through a lower pipe of another name.
fn a_comparison(browser: &mut Browser) {
    let desk = Desk::with(LINE);
    desk.write(
        "half.toml",
        &LINE.replace("[0.0, 1.0]", "[0.0, 0.5]").replace("pipe.lower", "pipe.new"),
    );
    desk.write("log.csv", "time (s),head (m)\n1.0,297\n1.5,297\n");
    desk.kinepipe("run case.toml --out full");
    desk.kinepipe("run half.toml --out half");
    desk.kinepipe("compare full half --measured log.csv --probe gate");
    browser.open(&desk.path("comparison.html"));
    for (row, (run, head)) in (1..).zip([("full", 300.0), ("half", 250.0)]) {
        let highest = &desk.summary(run)["extremes"]["pressure_head_max"]["value"];
        assert_near(number(browser, &cell("extremes", row, 2)), highest, 0.0051);
        assert_near(top(browser, "#head-profile", &format!("{run}: highest")), &json!(head), 1.0);
        assert_near(top(browser, "[data-chart='0']", run), &json!(head), 1.0);
        assert_near(number(browser, &cell("misfits", row, 5)), &json!(head - 297.0), 0.4);
    }
    assert_eq!(top(browser, "[data-chart='0']", "log.csv"), 297.0);
    let reach = "document.getElementById('head-profile').data[2].x.at(-1)";
    assert_eq!(browser.evaluate(reach), 1000);
}

fn a_sweep(browser: &mut Browser) {
    let desk = Desk::with(&format!("{LINE}\n[sweep]\n\"device.lake.head\" = [160, 220, 200]"));
    desk.kinepipe("sweep case.toml --out sweep");
    browser.open(&desk.path("sweep/report.html"));
    let highest = &desk.summary("sweep")["extremes"]["pressure_head_max"]["value"];
    assert_near(300.0, highest, 1.0);
    assert_near(number(browser, ".cards .value"), highest, 0.0051);
    assert_near(number(browser, &cell("scenario-table", 2, 3)), highest, 0.0051);
    assert_near(top(browser, "#pressure-profile", "Highest pressure"), highest, 1e-3);
    assert_near(top(browser, "#scenario-extremes", "Highest pressure"), highest, 1e-3);
    assert!(browser.text(".verdict").starts_with("Fail. By scenario: 2 fail"));
    assert!(browser.text("#verdict").contains("2 of 3 scenarios"));
    browser.drag("#map", [0.75, 0.5], [0.75, 0.5]);
    assert!(browser.text("#place dd").ends_with("in scenario 2"));
    assert!(browser.text("#place dl > :nth-child(2) dd").ends_with("in scenario 1"));
}
