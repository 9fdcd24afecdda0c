#version 450

layout(location = 0) out mediump vec4 color;

void main() {
    if (gl_FragCoord.x < 1.0) {
        discard;
    }
    color = vec4(gl_FragCoord.xy / 64.0, 0.5, 1.0);
}
