//! In these texts `$` marks the cursor.

use std::io;

use super::*;

const HEAT: &str = "x in [0, 1]; t in [0, 1]; u(x, 0) = 0; u(0, t) = 0; u(1, t) = 1\n";

fn analyse(text: &str) -> Analysis {
    Analysis::new(text, |_| Err(io::ErrorKind::NotFound.into()))
}

fn marked(text: &str) -> (Analysis, usize) {
    (analyse(&text.replace('$', "")), text.find('$').unwrap())
}

fn renamed(text: &str, name: &str) -> Result<String, String> {
    let (analysis, at) = marked(text);
    let edits = analysis.index().rename(at, name).map_err(|refusal| refusal.message)?;
    Ok(edited(analysis.index().text(), &edits))
}

#[test]
fn a_rename_follows_meanings_and_not_letters() {
    for (before, after) in [
        ("u_t = (u)_xx + u_$x*u_max # u\nparam u_max = 1", "w_t = (w)_xx + w_x*u_max # u\nparam u_max = 1"),
        ("let f(u) = u^2; $u_t = f(u); guess u = 0", "let f(u) = u^2; w_t = f(w); guess w = 0"),
        ("let f($u) = u^2; u_t = f(u)", "let f(w) = w^2; u_t = f(u)"),
        (
            "$x in [0, 1]; let f(x) = x; u_xt = (u^2)_xx + f(x); at x = 0: u_x = 0",
            "w in [0, 1]; let f(x) = x; u_wt = (u^2)_ww + f(w); at w = 0: u_w = 0",
        ),
        ("$c[j]_t = c_xx[j] for j in 1:2; c[1](x, 0) = 1", "w[j]_t = w_xx[j] for j in 1:2; w[1](x, 0) = 1"),
        (
            "param $n = 2; let R[j] = sum(j for j in 1:n) for j in 1:n",
            "param w = 2; let R[j] = sum(j for j in 1:w) for j in 1:w",
        ),
        ("let R[$j] = j*sum(j for j in 1:j) for j in 1:2", "let R[w] = w*sum(j for j in 1:w) for w in 1:2"),
        (
            "x in [0, 1]; -$p_xx = E*p; p(0) = 0; eigenvalues E[1:2]; report r = p[2](0.3)",
            "x in [0, 1]; -w_xx = E*w; w(0) = 0; eigenvalues E[1:2]; report r = w[2](0.3)",
        ),
        ("param $tol = 1e-3; method auto(tol = tol)", "param w = 1e-3; method auto(tol = w)"),
        ("$on_t = 1; method auto(motion = on)", "w_t = 1; method auto(motion = on)"),
        ("param $α = 1; u_t = α*u_xx + )α", "param w = 1; u_t = w*u_xx + )w"),
    ] {
        assert_eq!(renamed(before, "w").as_deref(), Ok(after));
    }
}

#[test]
fn a_rename_that_would_change_the_problem_is_refused() {
    let text = "param $a = 1; param b = 2; let f(s) = a*s; u_t = sin(a*u_xx) + pi + missing";
    for name in ["b", "s", "sin", "pi", "u", "u_xx", "x", "t", "missing", "2a", "a b", ""] {
        assert!(renamed(text, name).is_err(), "{name}");
    }
    assert!(renamed("$t in [0, 1]", "s").is_err() && renamed("u_t = $sin(x)", "s").is_err());
}

#[test]
fn the_offer_depends_on_the_place() {
    for (text, words) in [
        ("param decay = 1\nu_t = -dec$", &["decay"][..]),
        ("param mass = (\nu_t = ma$", &["mass", "max", "maximum"]),
        ("r in [0, 1]; t in [0, 1]; T(r, 0) = 1; T_t = T_$", &["T_r", "T_rr", "T_t"]),
        ("let f(speed) = sp$", &["speed"]),
        ("let f(speed) = speed; u_t = sp$", &[]),
        ("u_t = velocity_x$", &[]),
        ("x in [0, 1]; rep$", &["report"]),
        ("x in [0, 1] $", &["periodic", "at each"]),
        ("stop $", &["when"]),
        ("method coll$", &["collocation"]),
        ("method auto(tol = 1e-3,\n  rec$", &["recheck"]),
        ("param si$", &[]),
        ("u_t = 1 # si$", &[]),
        ("let f = table(\"si$", &[]),
    ] {
        let (analysis, at) = marked(text);
        let offered = analysis.index().complete(at).items;
        assert_eq!(offered.iter().map(|item| &item.word).collect::<Vec<_>>(), words, "{text}");
    }
}

#[test]
fn a_hover_tells_values_and_forms() {
    for (text, wanted) in [
        ("param R = 0.25; param L = 2*R # metres\nu_t = $L*(", &["is 0.5.", "param L = 2*R # metres"][..]),
        ("param $D = [1, 1/4]", &["[1, 0.25]"]),
        ("param k = 2; u_t + u^2 $= k*u_xx", &["storage = u\nflux = k*u_x\nsource = -u^2"]),
        ("u_t = u_x$x", &["derivative of the unknown field `u`", "flux = u_x"]),
        ("u_t = u_xx + int$egral(u)", &["Over the domain"]),
    ] {
        let (analysis, at) = marked(&format!("{HEAT}{text}"));
        let shown: String = analysis.hover(at).expect(text).parts.into_iter().map(|(a, b)| a + &b).collect();
        assert!(wanted.iter().all(|part| shown.contains(part)), "{shown}");
    }
}

#[test]
fn the_outline_finds_each_unknown_in_its_equation() {
    let text = "let J = -c_x; c(x, 0) = 0; param k = [1, 2]; c_t = -J_x; report m = integral(c)";
    let index = Index::new(text);
    let outline = index.outline();
    let shown = outline.iter().filter(|symbol| symbol.kind != Kind::Coordinate);
    let listed: Vec<_> = shown.map(|symbol| (symbol.kind, &text[symbol.statement.clone()])).collect();
    let statements: Vec<_> = text.split("; ").collect();
    let wanted = [(Kind::Let, 0), (Kind::Param, 2), (Kind::Field, 3), (Kind::Report, 4)];
    assert_eq!(listed, wanted.map(|(kind, k)| (kind, statements[k])));
}

/// The helps are read by their wording, so this fails if one is reworded.
#[test]
fn the_first_fix_mends_the_mistake() {
    for (typed, mended) in [
        ("u_t = u_xx + sinn(x)", "u_t = u_xx + sin(x)"),
        ("param speed = 1; u_t = u_xx + (sped)", "param speed = 1; u_t = u_xx + (speed)"),
        ("parm k = 1; u_t = k*u_xx", "param k = 1; u_t = k*u_xx"),
        ("u_t = uxx", "u_t = u_xx"),
        ("u_t = u_yy", "u_t = u_xx"),
        ("u_t = u_xx + 2 u", "u_t = u_xx + 2*u"),
        ("u_t = u_xx + 2(1 - u)", "u_t = u_xx + 2*(1 - u)"),
        ("param k = 1; u_t = u_xx + kx", "param k = 1; u_t = u_xx + k*x"),
        ("param k = 1; u_t = u_xx + k_x", "param k = 1; u_t = u_xx + k*x"),
        ("param k = 1; u_t = u_xx + k(1 - u)", "param k = 1; u_t = u_xx + k*(1 - u)"),
        ("u_t = u_xx + arctan(u)", "u_t = u_xx + atan(u)"),
        ("u_t = u_xx + (x > 0&&t > 0)", "u_t = u_xx + (x > 0 and t > 0)"),
        ("u_t = u_xx + (1 - u]", "u_t = u_xx + (1 - u)"),
        ("u_t = u_xx % heat", "u_t = u_xx # heat"),
        ("D = 2; u_t = D*u_xx", "param D = 2; u_t = D*u_xx"),
        ("u_t = D*u_xx", "param D = 1\nu_t = D*u_xx"),
        ("u_t = u_xx; v_t = u", "u_t = u_xx; v_t = u\nv(x, 0) = 0\n"),
    ] {
        let analysis = analyse(&format!("{HEAT}{typed}"));
        let (index, mistake) = (analysis.index(), &analysis.mistakes()[0]);
        let fix = index.fixes(mistake).into_iter().next().unwrap_or_else(|| panic!("{typed}: {mistake:?}"));
        let text = edited(index.text(), &[fix.edit]);
        assert_eq!(text, format!("{HEAT}{mended}"));
        assert_eq!(analyse(&text).mistakes(), [], "{text}");
    }
}

#[test]
fn statements_are_typeset_in_their_paragraphs() {
    for (typed, set) in [
        (
            "param eps = 1; u_t + u*u_x = eps*u_xx",
            r"\frac{\partial u}{\partial t} + u\,\frac{\partial u}{\partial x} = \varepsilon\,\frac{\partial^{2} u}{\partial x^{2}}",
        ),
        ("c_p_t = -(1 - c_p)/2/x", r"\frac{\partial c_{p}}{\partial t} = -\frac{1 - c_{p}}{2\,x}"),
        ("let f(s) = (-s)^2 - (s - 1e-5)*2", r"f(s) = (-s)^{2} - (s - 10^{-5}) \cdot 2"),
        (
            "c[j]_t = sqrt(j) for j in 1:2",
            r"\frac{\partial c_{j}}{\partial t} = \sqrt{j}, \quad j = 1, \dots, 2",
        ),
    ] {
        assert_eq!(Index::new(format!("x in [0, 1]; t in [0, 1]\n\n{typed}")).typeset()[1], [set]);
    }
    let paragraphs = Index::new("x in [0, 1]\nt in [0, 1]\n\n# Heat\nu_t = u_xx").typeset();
    assert_eq!(paragraphs.iter().map(Vec::len).collect::<Vec<_>>(), [2, 1]);
}

#[test]
fn every_question_has_an_answer_at_every_stage_of_typing() {
    let text = "param κ = [1, 2] # \"𝑘\nlet J[j] = -κ[j]*θ[j]_x for j in 1:2\r\nx ∈ [0, π]; t in [0, 1]\n\
                θ[j]_t = −(J[j])_x for j in 1:2; θ[j](x, 0) = sum(k for k in 1:j) for j in 1:2\n\
                at x = 0: θ[1] = θ[2] = 0; at x = π: θ[1] = θ[2] = 0; method auto(tol = 1e-3)";
    assert_eq!(analyse(text).mistakes(), []);
    for (end, _) in text.char_indices() {
        let analysis = analyse(&text[..end]);
        let index = analysis.index();
        index.typeset();
        for fix in analysis.mistakes().iter().flat_map(|mistake| index.fixes(mistake)) {
            assert!(index.text().get(fix.edit.range).is_some());
        }
        for at in text[..end].char_indices().rev().take(12).map(|(at, _)| at).chain([end]) {
            let offer = index.complete(at);
            assert!(offer.items.iter().all(|item| item.word.starts_with(&text[offer.start..at])));
            assert!(analysis.hover(at).is_none_or(|hover| touches(&hover.range, at)));
            let name = index.symbol_at(at).map(|(symbol, _)| symbol.name.as_str());
            assert!(index.references(at).into_iter().all(|range| Some(&text[range]) == name));
        }
    }
}
