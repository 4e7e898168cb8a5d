"""x"""


def plot_surface() -> None: ...
