"""Ours and the baselines. Each module has `answer(case, shape) -> Run`."""
