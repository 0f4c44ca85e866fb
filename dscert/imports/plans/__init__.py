"""From the events of a plan, whatever file they come from, to an instance and its solution."""
