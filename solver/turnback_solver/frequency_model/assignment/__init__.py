"""How passengers travel on a given scheme: the optimal strategies of Spiess and Florian."""
