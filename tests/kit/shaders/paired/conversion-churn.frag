#version 460

layout(location = 0) out vec4 color;

ivec4 next(ivec4 v) {
#if HIT
    return ivec4(v + 1.0) ^ v.yzwx;
#else
    return (v + 1) ^ v.yzwx;
#endif
}

void main() {
    color = next(next(next(next(next(ivec4(gl_FragCoord))))));
}
