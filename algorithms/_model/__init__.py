"""The model back end: each circuit is replaced by its dynamics in the space that symmetry leaves.

``_chances`` has the arithmetic of amplification and ``_johnson`` that of the walk. ``_searches``,
``_classes`` and ``_triangles`` apply them to the tasks, and ``_slips`` bounds what they leave out.
Like any simulator, the model looks inside the oracle.
"""

from qbmpv.algorithms._model._runner import Model

__all__ = ["Model"]
