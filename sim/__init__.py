"""The truth side: vehicle, sensors, flight loop, dispersions and studies."""
