"""Gives the public function ``expected_tables``, a closed formula for a Dirichlet process."""

from .. import _core
from .._util.checks import real_number, whole_number


def expected_tables(customers: int, concentration: float, base_probability: float = 1.0) -> float:
    """Return the exact mean number of tables for a word in a Dirichlet process with a fixed base.

    Args:
        customers: The word's count.
        concentration: The concentration of the process.
        base_probability: The word's probability under the base distribution.

    Returns:
        ``a * (digamma(a + customers) - digamma(a))``, where ``a = concentration * base_probability``. The formula is
            from Blunsom et al. (2009).

    Raises:
        ValueError: An argument is negative, or ``base_probability`` is above 1.

    Examples:
        >>> from nltk_cnlm import expected_tables
        >>> round(expected_tables(3, 2.0, 0.5), 6)  # 1 + 1/2 + 1/3
        1.833333
    """
    weight = real_number("concentration", concentration, 0) * real_number("base_probability", base_probability, 0, 1)
    return _core.expected_tables(whole_number("customers", customers, 0), weight)
