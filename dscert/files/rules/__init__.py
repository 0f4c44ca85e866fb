"""The file rules.toml: `reading` checks it, `writing` makes a new one, and `editing` changes a user's own."""
