"""Order and factorize the matrices of elements. It knows no mechanics."""
