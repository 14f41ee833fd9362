"""The direct method: Legendre-Gauss-Lobatto collocation on CasADi and IPOPT."""
