/// Declares a module of two tests for each function that is generic over the protocol.
macro_rules! on_both_protocols {
    ($($name:ident),* $(,)?) => {$(
        mod $name {
            #[test]
            fn pillar() {
                super::$name::<floorlink::Pillar>();
            }

            #[test]
            fn utpdirect() {
                super::$name::<floorlink::UtpDirect>();
            }
        }
    )*};
}
