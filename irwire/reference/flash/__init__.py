"""Laser flash: the diffusivity of a disc from the rise of its rear face after a pulse on its front."""

from irwire.reference.flash.experiment import FlashExperiment
from irwire.reference.flash.method import METHOD
from irwire.reference.flash.model import rear_face_rise
from irwire.reference.flash.read import Shot

__all__ = ["METHOD", "FlashExperiment", "Shot", "rear_face_rise"]
