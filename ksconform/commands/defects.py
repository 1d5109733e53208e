def show_matrix(names: tuple[str, ...], seeds: int, *, all_rules: bool) -> int:
    raise NotImplementedError
