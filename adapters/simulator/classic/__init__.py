"""The controls that came before the extended ones: procamp, camera control and Windows 8's."""
