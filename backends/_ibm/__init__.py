"""IBM's devices, real and fake. Only the functions that need qiskit-ibm-runtime import it."""
