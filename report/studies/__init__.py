"""The essay's studies. Each file answers one question, with `run(inputs) -> Results`."""
