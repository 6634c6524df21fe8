"""Resources, products and the network, put together as the model of one day."""
