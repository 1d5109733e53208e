"""The frame stream: what each read holds, its timing, and the states and formats of a pin."""
