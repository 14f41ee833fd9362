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
    early_margin_weight = constants[23]
    a0 = exp(log_density)
    a1 = (altitude + radius)/(cos_angle*radius)
    along_cos = a1*(-a0*drag_amplitude*p_speed*(speed*speed) - a0*speed*(early_margin_weight*(speed*speed*speed*speed) + margin_weight))/speed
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
    x27 = (1.0/(x2))
    x28 = early_margin_weight*(speed*speed*speed*speed)
    x29 = margin_weight + x28
    x30 = x3*(1.0 - cos_control)
    x31 = x29*x30
    x32 = speed*x31
    x33 = log(speed)
    x34 = load_weight*exp(load_exponent*(log_density + log_load_factor + 2.0*x33))
    x35 = p_altitude*sin_angle
    x36 = speed*x35
    x37 = (speed*speed*speed)
    x38 = convective*exp(log_density/2.0)
    x39 = x37*x38
    x40 = radiative*exp(density_exponent*log_density + speed_exponent*x33)
    x41 = x39 + x40
    x42 = p_angle*x25 + p_speed*x12 + x32 + x34 + x36 + x41
    x43 = lift_amplitude*sin_control
    x44 = 2.0*x3
    x45 = x43*x44
    x46 = x20 - x24*x27 + x45
    x47 = x2*x38
    x48 = speed_exponent*x40
    x49 = x15*x48
    x50 = load_exponent*x34
    x51 = 2.0*x50
    x52 = p_speed*speed
    x53 = x1*x44
    x54 = x52*x53
    x55 = 4.0*x28
    x56 = x30*x55
    x57 = x31 - x54 + x56
    x58 = p_angle*x46 + x15*x51 + x35 + 3.0*x47 + x49 + x57
    x59 = cos_angle*p_altitude
    x60 = sin_angle*x19
    x61 = -speed*x60 + x11*x15
    x62 = p_angle*x61 - p_speed*x23 + speed*x59
    x63 = (1.0/(cos_angle*cos_angle))
    x64 = x14*x63
    x65 = sin_angle*x15
    x66 = x64*x65
    x67 = x13*x17
    x68 = x39/2.0
    x69 = density_exponent*x40
    x70 = density_slope*x32
    x71 = density_slope*x5
    x72 = (1.0/(x6*x6*x6))
    x73 = 2.0*gravity*sin_angle*x72*x9 - x71
    x74 = x4*x43
    x75 = 2.0*x72
    x76 = cos_angle*x75
    x77 = x10*x76
    x78 = density_slope*x74 + x77
    x79 = -speed*x22 + x15*x78
    x80 = density_slope*x50 + density_slope*x68 + density_slope*x69 + p_angle*x79 + p_speed*x73 + x70
    x81 = (1.0/(sharpness))
    x82 = drag_amplitude*sin_control
    x83 = x52*x82
    x84 = sin_control*x55
    x85 = x81*(x83 + x84)
    x86 = x3*x85
    x87 = x18*x86
    x88 = sin_angle*x64
    x89 = lift_amplitude*p_angle
    x90 = cos_control*x89
    x91 = sin_control*x29
    x92 = x83 + x90 + x91
    x93 = x81*x92
    x94 = x3*x88*x93
    x95 = x16*x3
    x96 = density_slope*x6
    x97 = x96 + 1.0
    x98 = x93*x97
    x99 = x13*x95*x98
    x100 = x14*x95
    x101 = speed*x100
    x102 = x81*x82
    x103 = x101*x102
    x104 = cos_control*lift_amplitude
    x105 = x100*x104*x81
    x106 = x100*x93
    x107 = x14*x16
    x108 = x3*x90
    x109 = x107*x108*x81
    x110 = exp(2.0*log_density)
    x111 = (1.0/(x9))
    x112 = x111*x7
    x113 = x110*x112
    x114 = x113*x63
    x115 = x114*x82
    x116 = x14*x16*x27
    x117 = x107*x53 + x116*x12
    x118 = speed*x93
    x119 = (1.0/(cos_angle*cos_angle*cos_angle))
    x120 = sin_angle*x119
    x121 = x113*x120
    x122 = gravity*radius*x15*x19 - x12*x66
    x123 = x110*x111*x6*x63*x98
    x124 = x12*x67 + x18*x73
    x125 = x114*x81
    x126 = speed*x0*x125
    x127 = -x126*x43
    x128 = sin_control*x89
    x129 = x104*x114
    x130 = x116*x25
    x131 = x18*x46
    x132 = x18*x61 + x25*x66
    x133 = x18*x79 + x25*x67
    x134 = (cos_control*cos_control)*(lift_amplitude*lift_amplitude)*x125
    x135 = x100*x43
    x136 = (sin_angle*sin_angle)
    x137 = x136*x64 + x14
    x138 = x13*x26
    x139 = speed*x108
    x140 = p_speed*x4*x82
    x141 = x3*x91
    x142 = speed*x141
    x143 = x139 + x140 + x142
    x144 = x13*x143*x16*x27*x6 - x18*(x108 + x141 + x3*x84 + x44*x83)
    x145 = (1.0/(x37))
    x146 = (load_exponent*load_exponent)*x34
    x147 = x18*(p_angle*(-x11*x27 - x60) + x59)
    x148 = x58*x66
    x149 = density_slope*x146
    x150 = 2.0*x15
    x151 = -x13*x16*x27*x42 - x13*x16*x27*x6*x80 + x18*(density_exponent*density_slope*x49 + density_slope*x31 + 3.0*density_slope*x47/2.0 - density_slope*x54 + density_slope*x56 + p_angle*(2.0*density_slope*lift_amplitude*sin_control*x3 - x22 - x27*x78) + x149*x150) + x58*x67
    x152 = x128*x3
    x153 = speed*x152
    x154 = -p_speed*x5 + x153 + x32 + x50
    x155 = x112*x120*x143
    x156 = sin_angle*x10
    x157 = x13*x42*x63*x65 + x18*(p_angle*(sin_angle*speed*x8 - x15*x156*x75) + p_speed*x77) + x62*x67 + x66*x80
    x158 = -x143*x67 - x18*(density_slope*x139 + density_slope*x140 + density_slope*x142)
    x159 = (density_slope*density_slope)
    x160 = 6.0/(x6*x6*x6*x6)
    x161 = x13*x152*x16
    put(out, 0, fill(speed, x12*x18))
    put(out, 1, fill(speed, x18*x25))
    put(out, 2, fill(speed, x14*x26))
    put(out, 3, fill(speed, x13*x16*x27*x42*x6 - x18*x58))
    put(out, 4, fill(speed, -x18*x62 - x42*x66))
    put(out, 5, fill(speed, -x18*x80 - x42*x67))
    put(out, 6, fill(speed, x18*x41))
    put(out, 7, fill(speed, x18))
    put(out, 8, fill(speed, sin_control))
    put(out, 9, fill(speed, cos_control))
    put(out, 10, fill(speed, sharpness))
    put(out, 11, fill(speed, -x87))
    put(out, 12, fill(speed, -x94))
    put(out, 13, fill(speed, -x99))
    put(out, 14, fill(speed, -x103))
    put(out, 15, fill(speed, -x105))
    put(out, 16, fill(speed, 0.0))
    put(out, 17, fill(speed, -x106))
    put(out, 18, fill(speed, -x109))
    put(out, 19, fill(speed, -x115*x85 - x117))
    put(out, 20, fill(speed, -x118*x121*x82 - x122))
    put(out, 21, fill(speed, -speed*x123*x82 + x124))
    put(out, 22, fill(speed, -(drag_amplitude*drag_amplitude)*(sin_control*sin_control)*x125*x2))
    put(out, 23, fill(speed, x127))
    put(out, 24, fill(speed, 0.0))
    put(out, 25, fill(speed, -x1*x101 - x115*x118))
    put(out, 26, fill(speed, -x126*x128))
    put(out, 27, fill(speed, -x129*x15*x85 - x130 + x131))
    put(out, 28, fill(speed, -x104*x121*x93 + x132))
    put(out, 29, fill(speed, -x104*x123 + x133))
    put(out, 30, fill(speed, x127))
    put(out, 31, fill(speed, -x134))
    put(out, 32, fill(speed, 0.0))
    put(out, 33, fill(speed, -x129*x93 + x135))
    put(out, 34, fill(speed, -p_angle*x134 + x135))
    put(out, 35, fill(speed, 0.0))
    put(out, 36, fill(speed, x137))
    put(out, 37, fill(speed, x138))
    put(out, 38, fill(speed, 0.0))
    put(out, 39, fill(speed, 0.0))
    put(out, 40, fill(speed, 0.0))
    put(out, 41, fill(speed, 0.0))
    put(out, 42, fill(speed, 0.0))
    put(out, 43, fill(speed, -2.0*x107*x145*x42 + 2.0*x13*x16*x27*x58*x6 - x144*x87 - x18*(20.0*early_margin_weight*x30*x37 + p_angle*(2.0*x145*x24 - x15*x45) - p_speed*x53 + 6.0*speed*x38 + (speed_exponent*speed_exponent)*x27*x40 + 4.0*x146*x27 - x27*x48 - x27*x51)))
    put(out, 44, fill(speed, sin_angle*x13*x27*x42*x6*x63 + x13*x16*x27*x6*x62 - x144*x94 - x147 - x148))
    put(out, 45, fill(speed, -x144*x99 - x151))
    put(out, 46, fill(speed, -x103*x144 + x117))
    put(out, 47, fill(speed, -x105*x144 + x130 - x131))
    put(out, 48, fill(speed, 0.0))
    put(out, 49, fill(speed, -x106*x144 + x13*x154*x16*x27*x6 - x18*(x146*x150 + x152 + x57)))
    put(out, 50, fill(speed, -x109*x144))
    put(out, 51, fill(speed, x116*x62 - x147 - x148 + x155*x27*x86 + x27*x42*x88))
    put(out, 52, fill(speed, -x119*x136*x14*x150*x42 - x150*x62*x88 - x18*x42 - x18*(p_angle*(x15*x23 - x21) + p_speed*x11 - x36) + x111*x136*x143*x15*x3*x7*x81*x92/(cos_angle*cos_angle*cos_angle*cos_angle)))
    put(out, 53, fill(speed, sin_angle*x111*x119*x143*x15*x3*x6*x81*x92*x97 - x157))
    put(out, 54, fill(speed, x102*x155*x3 + x122))
    put(out, 55, fill(speed, cos_control*lift_amplitude*sin_angle*x111*x119*x143*x15*x3*x7*x81 - x132))
    put(out, 56, fill(speed, -x137))
    put(out, 57, fill(speed, sin_angle*x111*x119*x143*x15*x3*x7*x81*x92 - x154*x66))
    put(out, 58, fill(speed, cos_control*lift_amplitude*p_angle*sin_angle*x111*x119*x143*x15*x3*x7*x81 - x152*x88))
    put(out, 59, fill(speed, -x151 - x158*x87))
    put(out, 60, fill(speed, -x157 - x158*x94))
    put(out, 61, fill(speed, -x158*x99 - x18*(density_curvature*x32 + density_curvature*x50 + density_curvature*x68 + density_curvature*x69 + (density_exponent*density_exponent)*x159*x40 + p_angle*(speed*x76 + x15*(-cos_angle*x10*x160 + density_curvature*x74 + x159*x74)) + p_speed*(-density_curvature*x5 - x156*x160 - x159*x5) + x146*x159 + x159*x32 + x159*x39/4.0) - 2.0*x67*x80))
    put(out, 62, fill(speed, -x103*x158 - x124))
    put(out, 63, fill(speed, -x105*x158 - x133))
    put(out, 64, fill(speed, -x138))
    put(out, 65, fill(speed, -x106*x158 - x154*x67 - x18*(density_slope*x153 - p_speed*x71 + x149 + x70)))
    put(out, 66, fill(speed, -x109*x158 - x161*x96 - x161))
