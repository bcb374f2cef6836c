//! The page stays small on the largest results, and still holds every extreme.

use base64::prelude::{BASE64_STANDARD, Engine};
use kinepipe_results::{Column, EnvelopePoint, Frame, Leg, Node, Pipe, Probe, Profile};
use kinepipe_results::{Results, SeriesWriter};
use serde_json::Value;

const LIMIT: usize = 15_000_000;

/// A chain of rated, bent pipes with noisy envelopes, which thin worst.
fn chain(pipes: usize, points: usize) -> Results {
    let mut random = fastrand::Rng::with_seed(1);
    let mut results = Results::default();
    for index in 0..=pipes {
        let mut node = Node::default();
        node.id = format!("JUNCTION-{index:07}");
        node.coordinates = Some([(index % 120) as f64, (index / 120) as f64]);
        results.layout.nodes.push(node);
    }
    for index in 0..pipes {
        let mut pipe = Pipe::default();
        (pipe.id, pipe.from, pipe.to) = (format!("DISTRIBUTION-{index:07}"), index, index + 1);
        (pipe.length_m, pipe.rating_m) = ((points - 1) as f64, Some(160.0));
        pipe.vertices = vec![[0.0; 2]; 12];
        results.layout.pipes.push(pipe);
        let point = |at: usize| {
            let mut point = EnvelopePoint::default();
            let mut noise = || f64::from(100.0 * random.f32());
            (point.x, point.cavity_volume_max) = (at as f64, noise());
            (point.head_min, point.head_max) = (noise(), noise());
            (point.pressure_head_min, point.pressure_head_max) = (noise(), noise());
            point
        };
        results.envelopes.push((0..points).map(point).collect());
    }
    for first in [0, pipes / 2] {
        let (mut profile, mut frame) = (Profile::default(), Frame::default());
        let legs = (first..pipes).take(100);
        profile.legs = legs
            .map(|pipe| {
                let mut leg = Leg::default();
                leg.pipe = pipe;
                leg
            })
            .collect();
        (profile.chainages_m, frame.heads_m) = (vec![0.0; 240], vec![0.0; 240]);
        profile.frames = vec![frame; 361];
        results.profiles.push(profile);
    }
    results
}

/// Adds probes whose heads ripple within ±1 m, but for one sample of 7 m and one of −5 m.
fn record(results: &mut Results, probes: usize, rows: usize) {
    for index in 0..probes {
        let (mut probe, mut column) = (Probe::default(), Column::default());
        (probe.id, column.name) = (format!("p{index}"), format!("p{index}.pressure_head_m"));
        (column.quantity, column.unit) = ("pressure_head".into(), "m".into());
        probe.columns.push(column);
        results.layout.probes.push(probe);
    }
    let mut series = SeriesWriter::in_memory(results.layout.columns());
    for row in 0..rows {
        let spike = [(rows / 3, 7.0), (rows / 3 + 1, -5.0)].into_iter().find(|at| at.0 == row);
        let head = spike.map_or((row as f64).sin(), |at| at.1);
        series.push(0.01 * row as f64, &vec![head; probes]).unwrap();
    }
    results.series = series.finish().unwrap();
}

fn data(page: &str) -> Value {
    let (_, rest) = page.split_once(r#"id="data">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

fn words(packed: &Value) -> Vec<[u8; 4]> {
    let bytes = BASE64_STANDARD.decode(packed.as_str().unwrap()).unwrap();
    bytes.as_chunks().0.to_vec()
}

fn floats(array: &Value) -> Vec<f64> {
    words(&array["f32"]).into_iter().map(|word| f32::from_le_bytes(word).into()).collect()
}

fn extent(values: impl Iterator<Item = f64> + Clone) -> [Option<f64>; 2] {
    [values.clone().reduce(f64::min), values.reduce(f64::max)]
}

fn assert_small_and_whole(results: &Results) {
    let page = kinepipe_report::render(results).unwrap();
    assert!(page.len() < LIMIT, "{} bytes", page.len());
    let data = data(&page);
    let layer = &data["layers"][0];
    let starts = words(&layer["start"]["u32"]);
    let starts: Vec<_> = starts.into_iter().map(|word| u32::from_le_bytes(word) as usize).collect();
    let check = |name: &str, side: usize, read: fn(&EnvelopePoint) -> f64| {
        let drawn = floats(&layer[name]);
        for (pipe, envelope) in results.envelopes.iter().enumerate() {
            let drawn = extent(drawn[starts[pipe]..starts[pipe + 1]].iter().copied());
            assert_eq!(drawn[side], extent(envelope.iter().map(read))[side], "{name} of {pipe}");
        }
    };
    check("headMin", 0, |point| point.head_min);
    check("headMax", 1, |point| point.head_max);
    check("pressureMin", 0, |point| point.pressure_head_min);
    check("pressureMax", 1, |point| point.pressure_head_max);
    check("cavity", 1, |point| point.cavity_volume_max);

    let charts = data["charts"].as_array().unwrap();
    let lines: Vec<_> =
        charts.iter().flat_map(|chart| chart["traces"].as_array().unwrap()).collect();
    assert_eq!(lines.len(), results.layout.probes.len());
    for line in lines {
        assert_eq!(extent(floats(&line["value"]).into_iter()), [Some(-5.0), Some(7.0)]);
    }
}

#[test]
fn fifteen_thousand_pipes_with_many_probes() {
    let mut results = chain(15_000, 24);
    record(&mut results, 200, 2_000);
    assert_small_and_whole(&results);
}

#[test]
fn one_pipe_of_very_many_cells_over_a_very_long_time() {
    let mut results = chain(1, 300_000);
    record(&mut results, 2, 1_500_000);
    assert_small_and_whole(&results);
}
