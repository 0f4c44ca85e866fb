"""An instance's folder: `reading` joins elements.csv, links.csv and rules.toml into an `Instance`."""
