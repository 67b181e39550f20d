//! A few of the generated problems. `cargo bench -- reliability` runs thousands.

mod analyses;
mod closed_forms;
mod devices;
mod dice;
mod manufactured;
mod verdict;

#[test]
fn generated_problems_meet_their_tolerance_or_say_so() {
    let verdicts: Vec<_> = (0..24).map(|seed| verdict::judge(&manufactured::generate(seed))).collect();
    for (seed, verdict) in verdicts.iter().enumerate() {
        assert!(verdict.error <= 3.0, "seed {seed}: {} times tol, told: {}", verdict.error, verdict.told);
        assert!(verdict.steps < 5000, "seed {seed}: {} steps", verdict.steps);
    }
    let noticeable: Vec<_> = verdicts.iter().filter(|verdict| verdict.error > 0.1).collect();
    let estimated = noticeable.iter().filter(|verdict| (0.1..=10.0).contains(&verdict.estimate)).count();
    assert!(estimated > 0 && 5 * estimated >= 4 * noticeable.len(), "{estimated} of {}", noticeable.len());
}

#[test]
fn nonlinear_diffusion_that_starts_from_zero_gets_no_viscosity() {
    for seed in [296, 586, 907, 1064] {
        let error = verdict::judge(&manufactured::generate(seed)).error;
        assert!(error <= 3.0, "seed {seed}: {error} times tol");
    }
}

#[test]
fn a_small_thin_front_is_resolved_all_along_its_way() {
    let error = verdict::judge(&manufactured::generate(3943)).error;
    assert!(error <= 3.0, "{error} times tol");
}

#[test]
fn long_steps_of_high_order_meet_a_tight_tolerance() {
    for seed in [57, 610] {
        let error = verdict::judge(&manufactured::generate(seed)).error;
        assert!(error <= 3.0, "seed {seed}: {error} times tol");
    }
}

#[test]
fn problems_with_closed_forms_meet_their_tolerance_quietly() {
    for seed in 0..3 * closed_forms::KINDS.len() as u64 {
        let case = closed_forms::generate(seed);
        let (error, told) = case.judge();
        assert!(error <= 3.0 && !told, "seed {seed}: {error} times tol, told: {told}\n{case:?}");
    }
}

#[test]
fn analyses_in_any_units_meet_their_tolerance_quietly() {
    let judged = (0..analyses::COMBINATIONS).map(analyses::generate).map(|case| (case.judge(), case));
    let wrong: Vec<_> = judged.filter(|((error, told), _)| *error > 3.0 || *told).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

/// The first of these parts, alone and with each later one.
fn check_devices(first: usize) {
    for (seed, &second) in (10 * first as u64..).zip(&devices::PARTS[first..]) {
        let case = devices::with([devices::PARTS[first], second], &mut dice::Dice::new(seed)).held_to(1e-4);
        let (error, told) = case.judge();
        assert!(error <= 3.0 && !told, "{error} times tol, told: {told}\n{case:?}");
    }
}

#[test]
fn regions_and_actions_combine_with_each_part_of_a_device() {
    (0..2).for_each(check_devices);
}

#[test]
fn the_other_parts_of_a_device_combine_in_pairs() {
    (2..devices::PARTS.len()).for_each(check_devices);
}
