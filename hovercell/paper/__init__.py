"""The experiments of Chiaraviglio et al. 2020 (doi:10.1109/TMC.2020.2980834), and a test of each of their claims."""

# Before any module here imports matplotlib.
import hovercell.plot.environment  # noqa: F401
