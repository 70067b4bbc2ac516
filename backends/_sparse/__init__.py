"""The sparse statevector simulator.

``_plan`` turns nodes into steps, and ``_engine`` runs them on a list of basis states and a vector
of amplitudes. What a step does to a given list is worked out once (``_reversible``, ``_mixing``,
``_rotations``) and kept, so that a repeat is only arithmetic on the vector. ``_rounds`` finds
amplitude amplification among the gates, and ``_restored`` proves that its scratch can be ignored.
"""
