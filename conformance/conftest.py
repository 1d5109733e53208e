pytest_plugins = ["conformance.running.plugin"]
