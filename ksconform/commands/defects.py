def show_matrix(names: list[str], seeds: int, *, all_rules: bool) -> int:
    raise NotImplementedError
