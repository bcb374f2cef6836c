//! The page as it is printed.

use serde_json::json;

use crate::browser::Browser;
use crate::networks::two_zones;

/// What Letter, the shorter paper, and A4, the narrower, leave inside the margins, in CSS pixels.
const ROOM: [f64; 2] = [680.4, 927.0];

pub fn a_network_in_print(browser: &mut Browser) {
    let desk = two_zones();
    // A flow of nothing once gave an axis labelled 4.004999999.
    let probes = "--set probe.still.pipe=SIDE --set probe.still.at=274.32 --set probe.J9.node=J9";
    desk.kinepipe(&format!("run case.toml --out run --set report.project=Dale\"s {probes}"));
    browser.open(&desk.path("run/report.html"));
    assert_eq!(browser.evaluate("document.getElementById('colour-by').value"), "swing");
    assert!(browser.text("#pressure-profile .ytitle").ends_with("(psi)"));
    browser.click("[data-system=si]");
    assert!(browser.text("#pressure-profile .ytitle").ends_with("(bar)"));
    assert!(browser.text("#events").contains("0.0222393 m³/s"), "{}", browser.text("#events"));

    browser.call("Emulation.setEmulatedMedia", json!({ "media": "print" }));
    browser.evaluate("dispatchEvent(new Event('beforeprint'))");
    let all = |browser: &mut Browser, selector: &str, read: &str| {
        let found = format!("[...document.querySelectorAll({selector:?})].map(it => {read})");
        browser.evaluate(&found).as_array().unwrap().clone()
    };
    let sizes = "[it.scrollWidth, it.offsetHeight, getComputedStyle(it).breakInside]";
    for figure in all(browser, "figure:not([hidden])", sizes) {
        let fits = [0, 1].iter().all(|&side| figure[side].as_f64().unwrap() <= ROOM[side]);
        assert!(fits && figure[2] == "avoid", "{figure}");
    }
    for width in all(browser, "table, .main-svg", "it.getBoundingClientRect().width") {
        assert!(width.as_f64().unwrap() <= ROOM[0], "{width}");
    }
    let ticks = all(browser, ".ytick", "it.textContent");
    let is_round = |tick: &str| !tick.contains(['e', 'µ']) && !tick.contains("999");
    assert!(ticks.len() > 10 && ticks.iter().all(|it| is_round(it.as_str().unwrap())), "{ticks:?}");
    let routes = all(browser, "[data-route]:has(.main-svg) figcaption", "it.textContent");
    assert!(routes.iter().any(|it| it.as_str().unwrap().contains("DEAD")), "{routes:?}");
    let job = "getComputedStyle(document.documentElement).getPropertyValue('--job')";
    assert_eq!(browser.evaluate(job), r#""Dale\"s""#);
    browser.call("Emulation.setEmulatedMedia", json!({ "media": "" }));
}
