"""The radiation pattern of a sector antenna."""

import numpy as np

from radio.network import Floats

HORIZONTAL_BEAMWIDTH_DEG, VERTICAL_BEAMWIDTH_DEG = 65.0, 10.0
FRONT_TO_BACK_DB, SIDE_LOBE_DB = 25.0, 20.0


def sector_loss_db(
    bearing_deg: Floats,
    depression_deg: Floats,
    azimuth_deg: Floats,
    tilt_deg: Floats,
    beamwidth_deg: Floats | float = HORIZONTAL_BEAMWIDTH_DEG,
    vertical_beamwidth_deg: Floats | float = VERTICAL_BEAMWIDTH_DEG,
) -> Floats:
    """The loss against the main beam, by 3GPP's parabolic pattern (TR 38.901, section 7.3, has its form).

        min(25, min(25, 12 (azimuth off ÷ beamwidth)²) + min(20, 12 (elevation off ÷ vertical beamwidth)²))

    The user lies at `bearing_deg`, clockwise from north, and `depression_deg` under the antenna's horizon. Tilt is
    positive downwards. An antenna whose azimuth is NaN radiates evenly, and loses nothing.
    """
    sideways = ((bearing_deg - azimuth_deg + 180) % 360 - 180) / beamwidth_deg
    upwards = (depression_deg - tilt_deg) / vertical_beamwidth_deg
    loss_db = np.minimum(FRONT_TO_BACK_DB, 12 * sideways**2 + np.minimum(SIDE_LOBE_DB, 12 * upwards**2))
    return np.where(np.isnan(azimuth_deg), 0.0, loss_db)
