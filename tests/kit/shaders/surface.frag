#version 450
// One material with a variant for each mistake.

layout(constant_id = 0) const int MODE = 0;
layout(location = 0) out mediump vec4 color;
layout(location = 1) out mediump vec4 second;

void main() {
    vec2 place = gl_FragCoord.xy / 64.0;
    if (MODE == 1 && place.x < 0.5) discard;
    if (MODE == 2) gl_FragDepth = place.y;
    if (MODE == 3) place.x = float(gl_SampleMaskIn[0]);
    if (MODE == 4) color = vec4(place, 0.5, 1.0); else color = vec4(place, 0.5, place.x);
    second = place.xyxy;
}
