"""How far a radio link reaches in free space, with the same antenna at both ends."""

import math

# Both are exact in the SI.
LIGHT_KM_S = 299792.458
BOLTZMANN_J_K = 1.380649e-23


def ebn0_range_km(
    *, tx_power_w: float, gain_dbi: float, frequency_ghz: float, noise_k: float, rate_mbps: float, ebn0_db: float
) -> float:
    """The distance at which the energy of a bit is `ebn0_db` above the noise density."""
    needed_dbw = _noise_dbw(noise_k, rate_mbps) + ebn0_db
    return _range_km(tx_power_w, gain_dbi, frequency_ghz, needed_dbw)


def shannon_range_km(
    *, tx_power_w: float, gain_dbi: float, frequency_ghz: float, noise_k: float, rate_mbps: float, bandwidth_mhz: float
) -> float:
    """The distance at which the channel's capacity, B · log2(1 + SNR), falls to the rate."""
    nats = rate_mbps / bandwidth_mhz * math.log(2)
    snr_db = 10 * (nats + math.log(-math.expm1(-nats))) / math.log(10)  # 2^(R/B) − 1, which itself can overflow
    return _range_km(tx_power_w, gain_dbi, frequency_ghz, _noise_dbw(noise_k, bandwidth_mhz) + snr_db)


def _noise_dbw(noise_k: float, bandwidth_mhz: float) -> float:
    return 10 * math.log10(BOLTZMANN_J_K * noise_k * bandwidth_mhz * 1e6)


def _range_km(tx_power_w: float, gain_dbi: float, frequency_ghz: float, needed_dbw: float) -> float:
    """Friis: received power = P · G² · (λ / 4πd)²."""
    wavelength_km = LIGHT_KM_S / (frequency_ghz * 1e9)
    try:
        return wavelength_km / (4 * math.pi) * math.sqrt(tx_power_w) * math.pow(10, (2 * gain_dbi - needed_dbw) / 20)
    except OverflowError:
        return math.inf
