#version 460

layout(binding = 0) uniform Scene { int quality; } scene;
layout(constant_id = 0) const int QUALITY = 1;
layout(location = 0) out vec4 color;

vec4 swirl(vec4 v) {
    return normalize(sin(v) * v.yzwx + cos(v.wzyx));
}

void main() {
    vec4 v = gl_FragCoord;
    if ((HIT == 1 ? scene.quality : QUALITY) > 0) v = swirl(swirl(swirl(swirl(swirl(swirl(v))))));
    color = v;
}
