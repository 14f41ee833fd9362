# ruff: noqa: E501
# fmt: off
"""The canonical equations in range, at the best control. Printed by derive.py: do not edit."""

from guidance.arrays import Floats, Real
from guidance.compiled.elementary import exp, log, sincos
from guidance.compiled.jit import formula
from guidance.compiled.lanes import fill, put, sqrt

# Rows of `out`. The Jacobian is 6 x 8, row by row.
RATES = 0
HEAT_PER_RANGE = 6
TIME_PER_RANGE = 7
SIN_CONTROL = 8
COS_CONTROL = 9
SHARPNESS = 10
CONTROL_GRADIENT = 11
JACOBIAN = 19
TERMS = 67


@formula
def canonical_terms(constants: Floats, air: tuple[Real, ...], point: tuple[Real, ...], out: Floats) -> None:
    """`air` is ln(density) with two slopes; `point` is three states, then their costates."""
    log_density, density_slope, density_curvature = air
    speed, angle, altitude, p_speed, p_angle, p_altitude = point
    sin_angle, cos_angle = sincos(angle)
    radius = constants[0]
    gravity = constants[1]
    drag_mean = constants[2]
    drag_amplitude = constants[3]
    lift_amplitude = constants[4]
    convective = constants[5]
    radiative = constants[6]
    density_exponent = constants[7]
    speed_exponent = constants[8]
    load_weight = constants[9]
    load_exponent = constants[10]
    log_load_factor = constants[11]
    margin_weight = constants[22]
    a0 = exp(log_density)
    a1 = (altitude + radius)/(cos_angle*radius)
    along_cos = a1*(-a0*drag_amplitude*p_speed*(speed*speed) - a0*margin_weight*speed)/speed
    along_sin = a0*a1*lift_amplitude*p_angle
    sharpness = sqrt(along_cos*along_cos + along_sin*along_sin)
    sin_control, cos_control = -along_sin/sharpness, -along_cos/sharpness
    x0 = cos_control*drag_amplitude
    x1 = drag_mean + x0
    x2 = (speed*speed)
    x3 = exp(log_density)
    x4 = x2*x3
    x5 = x1*x4
    x6 = altitude + radius
    x7 = (x6*x6)
    x8 = (1.0/(x7))
    x9 = (radius*radius)
    x10 = gravity*x9
    x11 = sin_angle*x10*x8
    x12 = -x11 - x5
    x13 = (1.0/(radius))
    x14 = x13*x6
    x15 = (1.0/(speed))
    x16 = (1.0/(cos_angle))
    x17 = x15*x16
    x18 = x14*x17
    x19 = (1.0/(x6))
    x20 = cos_angle*x19
    x21 = speed*x20
    x22 = cos_angle*x8
    x23 = x10*x22
    x24 = lift_amplitude*sin_control*x2*x3 - x23
    x25 = x15*x24 + x21
    x26 = sin_angle*x16
    x27 = p_altitude*sin_angle
    x28 = lift_amplitude*sin_control
    x29 = 2.0*x3
    x30 = x28*x29
    x31 = (1.0/(x2))
    x32 = x20 - x24*x31 + x30
    x33 = convective*exp(log_density/2.0)
    x34 = x2*x33
    x35 = log(speed)
    x36 = radiative*exp(density_exponent*log_density + speed_exponent*x35)
    x37 = speed_exponent*x36
    x38 = x15*x37
    x39 = load_weight*exp(load_exponent*(log_density + log_load_factor + 2.0*x35))
    x40 = load_exponent*x39
    x41 = 2.0*x40
    x42 = margin_weight*x3*(1.0 - cos_control)
    x43 = p_speed*speed
    x44 = x1*x29
    x45 = x43*x44
    x46 = x42 - x45
    x47 = p_angle*x32 + x15*x41 + x27 + 3.0*x34 + x38 + x46
    x48 = speed*x42
    x49 = speed*x27
    x50 = (speed*speed*speed)
    x51 = x33*x50
    x52 = x36 + x51
    x53 = p_angle*x25 + p_speed*x12 + x39 + x48 + x49 + x52
    x54 = cos_angle*p_altitude
    x55 = sin_angle*x19
    x56 = -speed*x55 + x11*x15
    x57 = p_angle*x56 - p_speed*x23 + speed*x54
    x58 = (1.0/(cos_angle*cos_angle))
    x59 = x14*x58
    x60 = sin_angle*x15
    x61 = x59*x60
    x62 = x13*x17
    x63 = x51/2.0
    x64 = density_slope*x48
    x65 = density_exponent*x36
    x66 = density_slope*x5
    x67 = (1.0/(x6*x6*x6))
    x68 = 2.0*gravity*sin_angle*x67*x9 - x66
    x69 = x28*x4
    x70 = 2.0*x67
    x71 = cos_angle*x70
    x72 = x10*x71
    x73 = density_slope*x69 + x72
    x74 = -speed*x22 + x15*x73
    x75 = density_slope*x40 + density_slope*x63 + density_slope*x65 + p_angle*x74 + p_speed*x68 + x64
    x76 = drag_amplitude*sin_control
    x77 = p_speed*x76
    x78 = (1.0/(sharpness))
    x79 = x16*x3
    x80 = x14*x79
    x81 = x78*x80
    x82 = x77*x81
    x83 = sin_angle*x59
    x84 = margin_weight*sin_control
    x85 = lift_amplitude*p_angle
    x86 = cos_control*x85
    x87 = x43*x76
    x88 = x84 + x86 + x87
    x89 = x78*x88
    x90 = x3*x83*x89
    x91 = density_slope*x6
    x92 = x91 + 1.0
    x93 = x89*x92
    x94 = x13*x79*x93
    x95 = speed*x80
    x96 = x76*x78
    x97 = x95*x96
    x98 = cos_control*lift_amplitude
    x99 = x81*x98
    x100 = x80*x89
    x101 = x14*x16
    x102 = x3*x86
    x103 = x101*x102*x78
    x104 = exp(2.0*log_density)
    x105 = (1.0/(x9))
    x106 = x105*x7
    x107 = x104*x106
    x108 = x107*x58
    x109 = x108*x78
    x110 = (drag_amplitude*drag_amplitude)*(sin_control*sin_control)*x109
    x111 = x14*x16*x31
    x112 = x101*x44 + x111*x12
    x113 = speed*x76
    x114 = (1.0/(cos_angle*cos_angle*cos_angle))
    x115 = sin_angle*x114
    x116 = x107*x115*x89
    x117 = gravity*radius*x15*x19 - x12*x61
    x118 = x104*x105*x58*x6*x93
    x119 = x12*x62 + x18*x68
    x120 = x0*x109*x28
    x121 = -speed*x120
    x122 = x108*x89
    x123 = sin_control*x85
    x124 = x111*x25
    x125 = x18*x32
    x126 = x18*x56 + x25*x61
    x127 = x18*x74 + x25*x62
    x128 = (cos_control*cos_control)*(lift_amplitude*lift_amplitude)*x109
    x129 = x28*x80
    x130 = (sin_angle*sin_angle)
    x131 = x130*x59 + x14
    x132 = x13*x26
    x133 = x3*x84
    x134 = speed*x133
    x135 = speed*x102
    x136 = x4*x77
    x137 = x134 + x135 + x136
    x138 = x13*x137*x16*x31*x6 - x18*(x102 + x133 + x29*x87)
    x139 = (1.0/(x50))
    x140 = (load_exponent*load_exponent)*x39
    x141 = x18*(p_angle*(-x11*x31 - x55) + x54)
    x142 = x47*x61
    x143 = density_slope*x140
    x144 = 2.0*x15
    x145 = -x13*x16*x31*x53 - x13*x16*x31*x6*x75 + x18*(density_exponent*density_slope*x38 + 3.0*density_slope*x34/2.0 + density_slope*x42 - density_slope*x45 + p_angle*(2.0*density_slope*lift_amplitude*sin_control*x3 - x22 - x31*x73) + x143*x144) + x47*x62
    x146 = x123*x3
    x147 = speed*x146
    x148 = -p_speed*x5 + x147 + x40 + x48
    x149 = x106*x137*x3
    x150 = sin_angle*x10
    x151 = x13*x53*x58*x60 + x18*(p_angle*(sin_angle*speed*x8 - x15*x150*x70) + p_speed*x72) + x57*x62 + x61*x75
    x152 = -x137*x62 - x18*(density_slope*x134 + density_slope*x135 + density_slope*x136)
    x153 = (density_slope*density_slope)
    x154 = 6.0/(x6*x6*x6*x6)
    x155 = x13*x146*x16
    put(out, 0, fill(speed, x12*x18))
    put(out, 1, fill(speed, x18*x25))
    put(out, 2, fill(speed, x14*x26))
    put(out, 3, fill(speed, x13*x16*x31*x53*x6 - x18*x47))
    put(out, 4, fill(speed, -x18*x57 - x53*x61))
    put(out, 5, fill(speed, -x18*x75 - x53*x62))
    put(out, 6, fill(speed, x18*x52))
    put(out, 7, fill(speed, x18))
    put(out, 8, fill(speed, sin_control))
    put(out, 9, fill(speed, cos_control))
    put(out, 10, fill(speed, sharpness))
    put(out, 11, fill(speed, -x82))
    put(out, 12, fill(speed, -x90))
    put(out, 13, fill(speed, -x94))
    put(out, 14, fill(speed, -x97))
    put(out, 15, fill(speed, -x99))
    put(out, 16, fill(speed, 0.0))
    put(out, 17, fill(speed, -x100))
    put(out, 18, fill(speed, -x103))
    put(out, 19, fill(speed, -x110*x43 - x112))
    put(out, 20, fill(speed, -x113*x116 - x117))
    put(out, 21, fill(speed, -x113*x118 + x119))
    put(out, 22, fill(speed, -x110*x2))
    put(out, 23, fill(speed, x121))
    put(out, 24, fill(speed, 0.0))
    put(out, 25, fill(speed, -x1*x95 - x113*x122))
    put(out, 26, fill(speed, -speed*x0*x109*x123))
    put(out, 27, fill(speed, -p_speed*x120 - x124 + x125))
    put(out, 28, fill(speed, -x116*x98 + x126))
    put(out, 29, fill(speed, -x118*x98 + x127))
    put(out, 30, fill(speed, x121))
    put(out, 31, fill(speed, -x128))
    put(out, 32, fill(speed, 0.0))
    put(out, 33, fill(speed, -x122*x98 + x129))
    put(out, 34, fill(speed, -p_angle*x128 + x129))
    put(out, 35, fill(speed, 0.0))
    put(out, 36, fill(speed, x131))
    put(out, 37, fill(speed, x132))
    put(out, 38, fill(speed, 0.0))
    put(out, 39, fill(speed, 0.0))
    put(out, 40, fill(speed, 0.0))
    put(out, 41, fill(speed, 0.0))
    put(out, 42, fill(speed, 0.0))
    put(out, 43, fill(speed, -2.0*x101*x139*x53 + 2.0*x13*x16*x31*x47*x6 - x138*x82 - x18*(p_angle*(2.0*x139*x24 - x15*x30) - p_speed*x44 + 6.0*speed*x33 + (speed_exponent*speed_exponent)*x31*x36 + 4.0*x140*x31 - x31*x37 - x31*x41)))
    put(out, 44, fill(speed, sin_angle*x13*x31*x53*x58*x6 + x13*x16*x31*x57*x6 - x138*x90 - x141 - x142))
    put(out, 45, fill(speed, -x138*x94 - x145))
    put(out, 46, fill(speed, x112 - x138*x97))
    put(out, 47, fill(speed, x124 - x125 - x138*x99))
    put(out, 48, fill(speed, 0.0))
    put(out, 49, fill(speed, -x100*x138 + x13*x148*x16*x31*x6 - x18*(x140*x144 + x146 + x46)))
    put(out, 50, fill(speed, -x103*x138))
    put(out, 51, fill(speed, x111*x57 + x114*x149*x60*x77*x78 - x141 - x142 + x31*x53*x83))
    put(out, 52, fill(speed, -x114*x130*x14*x144*x53 - x144*x57*x83 - x18*x53 - x18*(p_angle*(x15*x23 - x21) + p_speed*x11 - x49) + x105*x130*x137*x15*x3*x7*x78*x88/(cos_angle*cos_angle*cos_angle*cos_angle)))
    put(out, 53, fill(speed, sin_angle*x105*x114*x137*x15*x3*x6*x78*x88*x92 - x151))
    put(out, 54, fill(speed, x115*x149*x96 + x117))
    put(out, 55, fill(speed, cos_control*lift_amplitude*sin_angle*x105*x114*x137*x15*x3*x7*x78 - x126))
    put(out, 56, fill(speed, -x131))
    put(out, 57, fill(speed, sin_angle*x105*x114*x137*x15*x3*x7*x78*x88 - x148*x61))
    put(out, 58, fill(speed, cos_control*lift_amplitude*p_angle*sin_angle*x105*x114*x137*x15*x3*x7*x78 - x146*x83))
    put(out, 59, fill(speed, -x145 - x152*x82))
    put(out, 60, fill(speed, -x151 - x152*x90))
    put(out, 61, fill(speed, -x152*x94 - x18*(density_curvature*x40 + density_curvature*x48 + density_curvature*x63 + density_curvature*x65 + (density_exponent*density_exponent)*x153*x36 + p_angle*(speed*x71 + x15*(-cos_angle*x10*x154 + density_curvature*x69 + x153*x69)) + p_speed*(-density_curvature*x5 - x150*x154 - x153*x5) + x140*x153 + x153*x48 + x153*x51/4.0) - 2.0*x62*x75))
    put(out, 62, fill(speed, -x119 - x152*x97))
    put(out, 63, fill(speed, -x127 - x152*x99))
    put(out, 64, fill(speed, -x132))
    put(out, 65, fill(speed, -x100*x152 - x148*x62 - x18*(density_slope*x147 - p_speed*x66 + x143 + x64)))
    put(out, 66, fill(speed, -x103*x152 - x155*x91 - x155))
