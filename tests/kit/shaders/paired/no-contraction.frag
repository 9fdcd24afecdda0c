#version 460

layout(location = 0) out vec4 color;

void main() {
#if HIT
    precise
#endif
    vec4 v = gl_FragCoord * gl_FragCoord.x + gl_FragCoord.y;
    color = v;
}
