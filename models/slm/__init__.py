"""The structured language model of Mori, Itoh and Nishimura."""
