use super::*;

/// Loads the first of these files, and gives an error as text without its folder.
fn load(files: &[(&str, &str)]) -> Result<Config, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let prefix = format!("{}/", folder.path().display());
    Config::load(&format!("{prefix}{}", files[0].0))
        .map_err(|it| it.to_string().replace(&prefix, ""))
}

#[test]
fn every_shipped_configuration_loads_with_its_script_and_domains() {
    let plugins = crate::plugin::Registry::built_in();
    for (name, _) in SHIPPED {
        let config = Config::load(name).unwrap();
        crate::heuristic::Script::load(config.script_name(), None).unwrap().compile().unwrap();
        assert!(config.plan().domain_names().iter().all(|domain| plugins.load(domain).is_ok()));
    }
}

#[test]
fn a_configuration_replaces_what_it_states_of_the_one_that_it_extends() {
    let config = load(&[
        ("a.ron", r#"(extends: "b.ron", timeout: 2.5, entry: "start")"#),
        ("b.ron", r#"(extends: "svcomp", timeout: 9, memory: 100, property: File("p.prp"))"#),
        ("p.prp", "CHECK( init(main()), LTL(G ! label(OOPS)) )"),
    ])
    .unwrap();
    assert_eq!((config.timeout, config.memory), (Some(Duration::from_millis(2500)), 100));
    assert_eq!((config.environment, config.all_targets), (Environment::SvComp, false));
    assert_eq!((&*config.property.entry, config.property.labels), ("start", vec!["OOPS".into()]));
    assert_eq!(config.files.len(), 3);
}

#[test]
fn the_papers_two_configurations_differ_only_in_their_refinement() {
    let [sliced, classic] = ["value-sliced", "value-classic"].map(|it| Config::load(it).unwrap());
    let is_classic = |config: &Config| format!("{:?}", config.plan()).contains("Classic");
    assert!(is_classic(&classic) && !is_classic(&sliced));
    assert_eq!(Config { heuristic: sliced.heuristic.clone(), ..classic }, sliced);
}

#[test]
fn faults_have_a_place_and_a_cause() {
    let cases = [
        ("(\n  heuristc: \"eca\")", "a.ron:2:3: unknown key `heuristc`; did you mean `heuristic`?"),
        (
            "(strategies: [Cegar(domain: [])])",
            "a.ron:1:21: unknown key `domain`; did you mean `domains`?",
        ),
        ("(environment: svcomp)", "a.ron:1:15: unknown value `svcomp`; did you mean `SvComp`?"),
        ("(\n extends: \"a.ron\")", "a.ron:2:2: the configuration extends itself"),
        ("(extends: \"driver\")", "a.ron:1:2: driver: no such configuration"),
        ("(property: File(\"p.prp\"))", "a.ron:1:2: p.prp: cannot read the file"),
        ("(timeout: -1)", "expected a positive number of seconds"),
        ("(version: 2)", "the file has version 2"),
    ];
    for (text, expected) in cases {
        let error = load(&[("a.ron", text)]).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn other_properties_are_refused_by_name() {
    let refusal = |formula| {
        let text = format!("\nCHECK( init(main()), LTL({formula}) )");
        property::parse(Path::new("p"), &text).unwrap_err().to_string()
    };
    assert!(refusal("G valid-free").starts_with("p:2:1: the property `valid-free` is not supp"));
    assert!(refusal("G ! overflow").contains("`no-overflow`"));
    assert!(refusal("G ! call(a()) | call(b())").contains("not supported"));
}
