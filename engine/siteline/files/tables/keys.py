"""Names and ids that tie one table to another."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def key_texts(column: pd.Series) -> NDArray[np.object_]:
    """Each cell as trimmed text, empty where it has no value. A whole number has no ".0"."""
    codes, values = pd.factorize(column)
    texts = [str(int(v) if isinstance(v, float) and v.is_integer() else v).strip() for v in values.tolist()]
    return np.array([*texts, ""], dtype=object)[codes]
