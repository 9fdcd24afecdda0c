#version 450
// Like fill.frag, but no clear could stand in for it.

layout(location = 0) out mediump vec4 colors[4];

void main() {
    colors[0] = colors[1] = colors[2] = colors[3] = vec4(gl_FragCoord.xy / 64.0, 0.5, 1.0);
}
